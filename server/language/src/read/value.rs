//! One term or value, typed by itself.

use semlens_syntax::{Sexp, Span, Tree};

use super::limits::MAX_DIGITS;
use super::reader::{Callable, Meaning, Place, Reader, brief};
use super::sorts::{SortMeaning, SortName};
use super::{Problem, ProblemCode, SymbolKind};
use crate::theory::float;
use crate::{Env, Kind, Language, Name, Node, Op, Sort, Value, parse_real};

/// Reads a term such as `($+ $x ($lit 2))`, and gives it with the places of all term types that have it.
pub fn read_term(language: &Language, text: &str) -> Result<(Node, Vec<usize>), Problem> {
    let tree = semlens_syntax::parse(text);
    let form = only_form(&tree)?;
    let head = form.children().next().unwrap_or(form);
    let mut reader = Reader::for_language(&tree, language, form);
    let mut found: Option<(Node, Vec<usize>)> = None;
    let mut problem = None;
    for (place, term_type) in language.term_types.iter().enumerate() {
        if term_type.productions.iter().any(|production| Some(&*production.name) == head.symbol())
            && !language.is_helper_type(place)
        {
            match reader.value(form, &Sort::Term(term_type.name.clone())) {
                Ok(Value::Node(node)) if found.as_ref().is_none_or(|(first, _)| *first == node) => {
                    found.get_or_insert((node, vec![])).1.push(place);
                }
                other => problem = problem.or(other.err()),
            }
        }
    }
    found.ok_or_else(|| {
        problem.unwrap_or_else(|| {
            let productions = language.term_types.iter().flat_map(|term_type| &term_type.productions);
            let names = productions.map(|production| &*production.name).collect();
            reader.unknown(head, format!("the grammar has no production `{}`", brief(head)), |_| names);
            reader.problems.remove(0)
        })
    })
}

/// Reads a value of a sort, written as in SMT-LIB.
///
/// It also takes `-3`, a plain number for a bit-vector, `-3/4` for a real, `-1.5e9`, `inf` or `NaN` for a float, and
/// text without quotes for a string.
pub fn read_value(language: &Language, sort: &Sort, text: &str) -> Result<Value, Problem> {
    let loose = match sort.kind() {
        Kind::String if !text.starts_with('"') => Some(Value::String(text.into())),
        _ if text.len() > MAX_DIGITS => None,
        Kind::Real => parse_real(text).map(Value::real),
        Kind::Float(format) => float::literal::parse(format, text).map(|bits| Value::float(format, bits)),
        _ => None,
    };
    if let Some(value) = loose {
        return Ok(value);
    }
    let tree = semlens_syntax::parse(text);
    let form = only_form(&tree)?;
    Reader::for_language(&tree, language, form).value(form, sort)
}

fn only_form(tree: &Tree) -> Result<Sexp<'_>, Problem> {
    let mut forms = tree.roots();
    match (tree.errors().first(), forms.next(), forms.next()) {
        (Some(error), ..) => Err(error.into()),
        (_, Some(form), None) => Ok(form),
        (_, None, _) => Err(Problem::new(ProblemCode::Syntax, Span::default(), "expected a term")),
        (.., Some(extra)) => Err(Problem {
            help: Some("put a constructor and its arguments in parentheses".into()),
            ..Problem::new(ProblemCode::Syntax, extra.span(), "expected one term, and found more")
        }),
    }
}

impl<'a> Reader<'a> {
    /// A reader that knows the sorts, constructors and functions of a language.
    fn for_language(tree: &'a Tree, language: &'a Language, form: Sexp) -> Reader<'a> {
        let mut reader = Reader::new(tree);
        reader.place = Place::Value;
        reader.language.term_types = language.term_types.clone();
        reader.language.datatypes = language.datatypes.clone();
        // These names are declared in another text, so they share one symbol that points at nothing.
        let symbol = reader.declare(form, form, SymbolKind::Function, None);
        reader.symbol_mut(symbol).declaration = Span::default();
        let callable = |params: &mut dyn Iterator<Item = &Sort>, result, meaning| Callable {
            symbol,
            params: params.cloned().map(Some).collect(),
            result: Some(result),
            meaning,
        };
        let constructor = |name: &Name, place| Meaning::Constructor { name: name.clone(), place, selectors: vec![] };
        for (place, term_type) in language.term_types.iter().enumerate().filter(|(at, _)| !language.is_helper_type(*at))
        {
            reader.sorts.insert(&term_type.name, SortName { symbol, meaning: SortMeaning::Term(place) });
            for (place, production) in term_type.productions.iter().enumerate() {
                let (name, sort) = (&production.name, Sort::Term(term_type.name.clone()));
                let added = reader
                    .add_callable(name, callable(&mut production.children.iter(), sort, constructor(name, place)));
                reader.constructors.insert((&term_type.name, name), added);
            }
        }
        for datatype in &language.datatypes {
            reader.sorts.insert(&datatype.name, SortName { symbol, meaning: SortMeaning::Datatype });
            for (place, declared) in datatype.constructors.iter().enumerate() {
                let (name, sort) = (&declared.name, Sort::Datatype(datatype.name.clone()));
                let mut fields = declared.fields.iter().map(|field| &field.sort);
                let added = reader.add_callable(name, callable(&mut fields, sort, constructor(name, place)));
                reader.constructors.insert((&datatype.name, name), added);
            }
        }
        for function in &language.functions {
            let meaning = Meaning::Op { op: Op::Call(function.clone()), size: 0, depth: 0 };
            let mut params = function.params.iter().map(|param| &param.sort);
            reader.add_callable(&function.name, callable(&mut params, function.result.clone(), meaning));
        }
        reader
    }

    fn value(&mut self, form: Sexp<'a>, sort: &Sort) -> Result<Value, Problem> {
        self.obstacle = None;
        let expr = self.check(form, Some(sort)).expr;
        match std::mem::take(&mut self.problems).into_iter().next() {
            Some(problem) => Err(problem),
            None => expr
                .eval(&Env::default())
                .map_err(|_| Problem::new(ProblemCode::Sort, form.span(), format!("`{}` has no value", brief(form)))),
        }
    }
}
