//! Reads a run that the user has typed: a term, and a value for each input.

use std::sync::Arc;

use semlens_language::read::Problem;
use semlens_language::{Language, Node, Query, Relation, RelationId, Value, read_term, read_value};
use semlens_syntax::Sexp;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QueryError {
    pub message: String,
    pub help: Option<String>,
    pub part: QueryPart,
}

/// What is at fault, for advice that depends on where it was typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QueryPart {
    Term,
    /// A word after the term that is no `NAME=VALUE`.
    Word,
    Inputs,
    /// It has to be one of these.
    Relation(Vec<String>),
}

impl QueryError {
    fn new(part: QueryPart, message: String, help: Option<String>) -> QueryError {
        QueryError { message, help, part }
    }

    fn unreadable(part: QueryPart, what: &str, problem: Problem) -> QueryError {
        QueryError::new(part, format!("cannot read {what}: {}", problem.message), problem.help)
    }
}

/// `($+ $x $y) x=1 y=(- 2)`, after the name of a relation where the term has several.
pub fn read_query_line(language: &Language, line: &str) -> Result<Query, QueryError> {
    let tree = semlens_syntax::parse(line);
    let mut forms = tree.roots().peekable();
    let relation = forms.next_if(|form| form.symbol().is_some_and(|name| language.relation_named(name).is_some()));
    let term = forms.next().map_or("", Sexp::text);
    let opens_input = |form: &Sexp| {
        let is_word = !form.is_list() && form.string().is_none();
        is_word && line[form.span().start..].split_whitespace().next().is_some_and(|word| word.contains('='))
    };
    let mut starts: Vec<usize> = forms.next().iter().map(|form| form.span().start).collect();
    let later = forms.filter(opens_input).map(|form| form.span().start);
    starts.extend(later.filter(|&start| line[..start].ends_with(char::is_whitespace)).chain([line.len()]));
    let inputs: Vec<&str> = starts.windows(2).map(|pair| line[pair[0]..pair[1]].trim().trim_end_matches(',')).collect();
    read_query(language, relation.and_then(Sexp::symbol), term, &inputs)
}

/// Each of `inputs` is `NAME=VALUE`.
pub fn read_query(
    language: &Language,
    relation: Option<&str>,
    term: &str,
    inputs: &[&str],
) -> Result<Query, QueryError> {
    let (term, term_types) =
        read_term(language, term).map_err(|problem| QueryError::unreadable(QueryPart::Term, "the term", problem))?;
    let mut given: Vec<(&str, &str)> = Vec::new();
    for input in inputs {
        let Some((name, value)) = input.split_once('=') else {
            return Err(QueryError::new(QueryPart::Word, format!("expected NAME=VALUE, found `{input}`"), None));
        };
        let name = name.trim().trim_matches('|');
        if given.iter().any(|(earlier, _)| *earlier == name) {
            return Err(QueryError::new(QueryPart::Inputs, format!("the input {name} is given twice"), None));
        }
        given.push((name, value));
    }
    let relation = choose_relation(language, relation, &term, &term_types, &given)?;
    Ok(Query { relation, term, inputs: values(language, language.relation(relation), &given)? })
}

/// The relation that was named, or else the one that takes both the term and the inputs.
fn choose_relation(
    language: &Language,
    named: Option<&str>,
    term: &Node,
    term_types: &[usize],
    given: &[(&str, &str)],
) -> Result<RelationId, QueryError> {
    let fitting: Vec<RelationId> =
        language.relation_ids().filter(|&id| term_types.contains(&language.relation(id).term_type)).collect();
    let takes_inputs = |id: &RelationId| {
        let mut inputs = language.relation(*id).input_params();
        inputs.len() == given.len() && inputs.all(|input| given.iter().any(|(name, _)| **name == *input.name))
    };
    let chosen: Vec<RelationId> = match named {
        Some(name) => fitting.iter().copied().filter(|&id| *language.relation(id).name == *name).collect(),
        None if fitting.iter().any(takes_inputs) => fitting.iter().copied().filter(takes_inputs).collect(),
        None => fitting.clone(),
    };
    let message = match (chosen.as_slice(), named) {
        ([only], _) => return Ok(*only),
        _ if fitting.is_empty() => format!("no relation gives a meaning to {}", term.constructor()),
        (_, Some(name)) => format!("{name} is not a relation of this term"),
        (_, None) => "several relations give a meaning to this term".into(),
    };
    let names = fitting.iter().map(|&id| language.relation(id).name.to_string()).collect();
    Err(QueryError::new(QueryPart::Relation(names), message, None))
}

fn values(language: &Language, relation: &Relation, given: &[(&str, &str)]) -> Result<Arc<[Value]>, QueryError> {
    let wanted: Vec<String> = relation.input_params().map(|input| format!("{}=<{}>", input.name, input.sort)).collect();
    let usage =
        format!("{} takes {}", relation.name, if wanted.is_empty() { "no inputs".into() } else { wanted.join(" ") });
    let misuse = |message| QueryError::new(QueryPart::Inputs, message, Some(usage.clone()));
    if let Some((name, _)) = given.iter().find(|(name, _)| relation.input_params().all(|input| *input.name != **name)) {
        return Err(misuse(format!("there is no input named {name}")));
    }
    let values = relation.input_params().map(|input| match given.iter().find(|(name, _)| **name == *input.name) {
        Some((name, text)) => read_value(language, &input.sort, text)
            .map_err(|problem| QueryError::unreadable(QueryPart::Inputs, &format!("the value of {name}"), problem)),
        None => Err(misuse(format!("the input {} has no value", input.name))),
    });
    values.collect()
}
