//! Terms that give a chosen value. With them as children, a sample sets what a rule sees.

use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Answer, Expr, Language, Node, Op, Param, Relation, Sort, Value};

use super::slot::{at, paths, with};
use crate::expr::strangeness;
use crate::order::Order;

/// Larger terms that happen to pass a value through may do more on other inputs.
const MAX_SIZE: u32 = 4;

/// A term with a value in it, which is its result.
#[derive(Clone)]
pub struct Literal {
    term: Node,
    path: Vec<usize>,
}

impl Literal {
    pub fn of(&self, value: Value) -> Node {
        with(&self.term, &self.path, value)
    }

    /// The expression that builds the term around a computed value.
    pub fn around(&self, value: &Expr) -> Expr {
        fn build(term: &Node, path: &[usize], value: &Expr) -> Expr {
            let field = |(place, field): (usize, &Value)| match (path.split_first(), field.as_node()) {
                (Some((&own, [])), _) if own == place => value.clone(),
                (Some((&own, rest)), Some(inner)) if own == place => build(inner, rest, value),
                _ => Expr::Const(field.clone()),
            };
            Expr::app(Op::Construct(term.constructor().clone()), term.fields().iter().enumerate().map(field))
        }
        build(&self.term, &self.path, value)
    }
}

/// The terms that set one output of one relation.
pub struct Carriers {
    pub output: usize,
    pub sort: Sort,
    pub literal: Option<Literal>,
    /// Terms that pass an input through, each with that input's place.
    pub echoes: Vec<(Node, usize)>,
    /// Terms that always give the same value.
    pub constants: Vec<(Node, Value)>,
}

impl Carriers {
    /// `terms` have their answers on the `probes`, the smallest term first.
    pub fn find(
        language: &Language,
        relation: &Relation,
        output: usize,
        probes: &[Arc<[Value]>],
        terms: &[(&Node, &[Answer])],
    ) -> Carriers {
        let sort = relation.params[relation.outputs[output]].sort.clone();
        let mut found = Carriers { output, sort, literal: None, echoes: Vec::new(), constants: Vec::new() };
        // A value that is no corner, and that is the result, is not so by chance.
        let mut literals: Vec<(usize, Literal)> = Vec::new();
        for &(term, answers) in terms.iter().filter(|(term, _)| term.depth() <= MAX_SIZE) {
            let results = answers.iter().map(|answer| Some(&answer.outputs()?[output])).collect::<Option<Vec<_>>>();
            let Some(results) = results.filter(|results| !results.is_empty()) else { continue };
            let inner = paths(language, &relation.params[relation.subject].sort, term);
            let subterms = inner.iter().filter(|(_, sort)| matches!(sort, Sort::Term(_))).count() as u32;
            if let Ok(&value) = results.iter().all_equal_value() {
                let path = inner
                    .iter()
                    .map(|(path, _)| path)
                    .find(|path| at(term, path) == Some(value) && path.len() as u32 > subterms);
                literals
                    .extend(path.map(|path| (strangeness(value), Literal { term: term.clone(), path: path.clone() })));
                if found.constants.iter().all(|(_, known)| known != value) {
                    found.constants.push((term.clone(), value.clone()));
                }
            } else if let Some(input) = (0..relation.inputs.len())
                .find(|&input| probes.iter().zip(&results).all(|(probe, it)| probe[input] == **it))
                && subterms < MAX_SIZE
                && found.echoes.iter().all(|(_, known)| *known != input)
            {
                found.echoes.push((term.clone(), input));
            }
        }
        // Every term of its shape must have given its value back.
        let is_sound = |literal: &Literal| {
            let alike = terms
                .iter()
                .filter(|(term, _)| at(term, &literal.path).is_some_and(|value| literal.of(value.clone()) == **term));
            alike.into_iter().all(|(term, answers)| {
                answers.iter().all(|it| it.outputs().is_none_or(|it| Some(&it[output]) == at(term, &literal.path)))
            })
        };
        let literals =
            literals.into_iter().ordered_by(|(strangeness, it)| (it.path.len(), std::cmp::Reverse(*strangeness)));
        found.literal = literals.map(|(_, literal)| literal).find(is_sound);
        found
    }

    pub fn is_empty(&self) -> bool {
        self.literal.is_none() && self.echoes.is_empty() && self.constants.is_empty()
    }
}

/// For each of a child's inputs, the one of `given` that it most likely receives: its namesake, or else the first of
/// its sort that is left.
pub fn matched(child: &Relation, given: &[Param], by_name: bool) -> Vec<Option<usize>> {
    let namesake = |param| given.iter().position(|other| other == param).filter(|_| by_name);
    let mut sources = child.input_params().map(namesake).collect_vec();
    for (place, param) in child.input_params().enumerate() {
        let is_free = |other: &usize| given[*other].sort == param.sort && !sources.contains(&Some(*other));
        sources[place] = sources[place].or_else(|| (0..given.len()).find(is_free));
    }
    sources
}
