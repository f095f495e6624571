//! The places in a query that can be set at will.

use semlens_language::{Language, Node, Query, Sort, Value};

use crate::theory::constructors;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    Input(usize),
    /// A subterm or a value in the term, by the place of each child on the way to it.
    Term(Vec<usize>),
}

impl Slot {
    pub fn child(place: usize) -> Slot {
        Slot::Term(vec![place])
    }

    pub fn get<'q>(&self, query: &'q Query) -> Option<&'q Value> {
        match self {
            Slot::Input(place) => query.inputs.get(*place),
            Slot::Term(path) => at(&query.term, path),
        }
    }

    pub fn set(&self, query: &Query, value: Value) -> Query {
        match self {
            Slot::Input(place) => Query { inputs: replaced(&query.inputs, *place, value).into(), ..query.clone() },
            Slot::Term(path) => Query { term: with(&query.term, path, value), ..query.clone() },
        }
    }
}

pub fn at<'n>(term: &'n Node, path: &[usize]) -> Option<&'n Value> {
    let (first, rest) = path.split_first()?;
    rest.iter().try_fold(term.fields().get(*first)?, |value, place| value.as_node()?.fields().get(*place))
}

/// The term with another value at the end of the path.
pub fn with(term: &Node, path: &[usize], value: Value) -> Node {
    let Some((&place, rest)) = path.split_first() else { return term.clone() };
    let inner = term.fields().get(place).and_then(Value::as_node).filter(|_| !rest.is_empty());
    let value = inner.map_or(value.clone(), |inner| Value::Node(with(inner, rest, value)));
    Node::new(term.constructor().clone(), replaced(term.fields(), place, value))
}

fn replaced(values: &[Value], place: usize, value: Value) -> Vec<Value> {
    values.iter().enumerate().map(|(own, old)| if own == place { &value } else { old }.clone()).collect()
}

/// The path to each subterm and value of a term of this sort, with its sort. Parents come first.
pub fn paths<'a>(language: &'a Language, sort: &Sort, term: &Node) -> Vec<(Vec<usize>, &'a Sort)> {
    let Some(own) = constructors(language, sort).into_iter().find(|it| it.name == term.constructor()) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for (place, ((_, sort), field)) in own.fields.into_iter().zip(term.fields()).enumerate() {
        found.push((vec![place], sort));
        if let (Sort::Term(_), Some(inner)) = (sort, field.as_node()) {
            found.extend(
                paths(language, sort, inner).into_iter().map(|(path, sort)| ([&[place], &path[..]].concat(), sort)),
            );
        }
    }
    found
}

/// The inputs, and then all that is in the term.
pub fn slots<'a>(language: &'a Language, query: &Query) -> Vec<(Slot, &'a Sort)> {
    let relation = language.relation(query.relation);
    let inputs = relation.input_params().enumerate().map(|(place, param)| (Slot::Input(place), &param.sort));
    let inner = paths(language, &relation.params[relation.subject].sort, &query.term);
    inputs.chain(inner.into_iter().map(|(path, sort)| (Slot::Term(path), sort))).collect()
}
