//! Sets of a relation's parameters that may be equal in every run.

use std::collections::BTreeMap;

use semlens_language::{Expr, Name, Query, Relation, Value};
use semlens_smt::equal;

/// A query that has a result, with that result.
pub(super) type Sample = (Query, std::sync::Arc<[Value]>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Member {
    Const(Value),
    Input(usize),
    Output(usize),
}

impl Member {
    pub fn expr(&self, inputs: &[Expr], output: &dyn Fn(usize) -> Expr) -> Expr {
        match self {
            Member::Const(value) => Expr::Const(value.clone()),
            Member::Input(place) => inputs[*place].clone(),
            Member::Output(place) => output(*place),
        }
    }

    pub fn name<'a>(&self, relation: &'a Relation) -> Option<&'a Name> {
        match self {
            Member::Const(_) => None,
            Member::Input(place) => Some(&relation.params[relation.inputs[*place]].name),
            Member::Output(place) => Some(&relation.params[relation.outputs[*place]].name),
        }
    }
}

/// Two or more members in order, of which one at least is an output. The first stands for them all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Class(Vec<Member>);

impl Class {
    fn new(members: Vec<Member>) -> Option<Class> {
        matches!(members.as_slice(), [_, .., Member::Output(_)]).then_some(Class(members))
    }

    /// The classes that no sample tells apart. There are none without samples.
    pub fn partition(relation: &Relation, samples: &[Sample]) -> Vec<Class> {
        let mut columns: BTreeMap<_, Vec<Member>> = BTreeMap::new();
        for (place, param) in relation.input_params().enumerate() {
            let column: Vec<&Value> = samples.iter().map(|(query, _)| &query.inputs[place]).collect();
            columns.entry((&param.sort, column)).or_default().push(Member::Input(place));
        }
        for (place, param) in relation.output_params().enumerate() {
            let column: Vec<&Value> = samples.iter().map(|(_, outputs)| &outputs[place]).collect();
            columns.entry((&param.sort, column)).or_default().push(Member::Output(place));
        }
        let class = |((_, column), mut members): ((_, Vec<&Value>), Vec<Member>)| {
            let first = *column.first()?;
            if column.iter().all(|value| *value == first) {
                members.insert(0, Member::Const(first.clone()));
            }
            Class::new(members)
        };
        columns.into_iter().filter_map(class).collect()
    }

    pub fn members(&self) -> &[Member] {
        &self.0
    }

    pub fn head(&self) -> &Member {
        &self.0[0]
    }

    pub fn outputs(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().filter_map(|member| if let Member::Output(place) = member { Some(*place) } else { None })
    }

    /// Whether it is a finding in its own right. That an output repeats an input is not.
    pub fn is_reported(&self) -> bool {
        matches!(self.head(), Member::Const(_)) || self.outputs().count() > 1
    }

    /// An output that repeats an input matters only to the rules that are fitted to an interpreter.
    pub fn matters(&self, has_interpreter: bool) -> bool {
        self.is_reported() || has_interpreter
    }

    /// That each member after the head equals the head.
    pub fn claims(&self, inputs: &[Expr], output: &dyn Fn(usize) -> Expr) -> Vec<Expr> {
        let head = self.head().expr(inputs, output);
        self.0[1..].iter().map(|member| equal(head.clone(), member.expr(inputs, output))).collect()
    }

    /// What is left of it after a case in which some claims fail. `holds` gives an answer for each claim.
    pub fn split(&self, holds: &mut dyn Iterator<Item = bool>) -> impl Iterator<Item = Class> + use<> {
        let (mut with_head, mut others) = (vec![self.head().clone()], Vec::new());
        for (member, holds) in self.0[1..].iter().zip(holds) {
            if holds { &mut with_head } else { &mut others }.push(member.clone());
        }
        [with_head, others].into_iter().filter_map(Class::new)
    }
}
