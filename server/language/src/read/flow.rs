//! How values flow through a clause whose modes are not known: the evidence from which they are inferred.

use rustc_hash::FxHashMap;

use super::solve::{as_local, for_each_definable, for_each_local};
use super::split::{Branch, Draft};
use crate::{Expr, Language, Op, RelationId, Value};

/// A parameter, by its relation and its place in `Relation::params`.
pub(super) type Slot = (RelationId, usize);

/// Variables of a clause that are equal to each other. Exactly one thing should give them their value.
#[derive(Debug, Default)]
pub(super) struct Wire {
    /// The parameters of the clause's own relation that are on it, and whether each is read or passed on by name.
    pub params: Vec<(Slot, bool)>,
    /// The parameters of premises that it is passed to, in written order.
    pub arguments: Vec<Slot>,
    /// Whether it is equal to something computed or given.
    pub is_computed: bool,
    /// Whether it is equal to a constant, which may be a definition or a test.
    pub is_constant: bool,
    /// Whether the clause does nothing with it.
    pub is_idle: bool,
}

struct Classes {
    parent: Vec<usize>,
    /// For each class, the premises that it is an argument of.
    premises: Vec<Vec<usize>>,
}

impl Classes {
    fn find(&mut self, mut place: usize) -> usize {
        while self.parent[place] != place {
            self.parent[place] = self.parent[self.parent[place]];
            place = self.parent[place];
        }
        place
    }

    /// An equation between two arguments of one premise cannot pass a value on: it is a test, or a slip.
    fn join(&mut self, first: usize, second: usize) {
        let (mut large, mut small) = (self.find(first), self.find(second));
        if self.premises[large].len() < self.premises[small].len() {
            (large, small) = (small, large);
        }
        let is_shared = |premise| self.premises[large].iter().take(64).any(|other| other == premise);
        if large != small && !self.premises[small].iter().any(is_shared) {
            self.parent[small] = large;
            let moved = std::mem::take(&mut self.premises[small]);
            self.premises[large].extend(moved);
        }
    }
}

/// The wires of one way through a clause of `relation`, which was read with all unknown modes as outputs.
pub(super) fn wires(language: &Language, relation: RelationId, draft: &Draft, branch: &Branch) -> Vec<Wire> {
    let count = draft.locals.len();
    let mut classes = Classes { parent: (0..count).collect(), premises: vec![vec![]; count] };
    let (mut is_used, mut is_mentioned) = (vec![false; count], vec![false; count]);
    let mut wires: Vec<Wire> = Vec::new();
    let mut arguments = Vec::new();
    for &id in &branch.premises {
        let premise = &draft.premises[id];
        let callee = language.relation(premise.relation);
        let args = callee.inputs.iter().zip(&premise.inputs).chain(callee.outputs.iter().zip(&premise.outputs));
        for (&place, arg) in args {
            for_each_local(arg, &mut |local| is_used[local] = true);
            let slot = (premise.relation, place);
            if let Some(local) = as_local(arg) {
                classes.premises[local].push(id);
                arguments.push((local, slot));
            } else {
                let is_constant = matches!(arg, Expr::Const(_));
                wires.push(Wire { arguments: vec![slot], is_computed: !is_constant, is_constant, ..Wire::default() });
            }
        }
    }

    let (mut computed, mut constant) = (Vec::new(), Vec::new());
    for condition in branch.conjuncts.iter().map(|conjunct| &conjunct.expr) {
        for_each_local(condition, &mut |local| is_mentioned[local] = true);
        let truth = Expr::Const(Value::Bool(true));
        let sides = match condition {
            Expr::App(Op::Eq, sides) if as_local(&sides[0]).is_some() => (&sides[0], &sides[1]),
            Expr::App(Op::Eq, sides) => (&sides[1], &sides[0]),
            Expr::App(Op::Not, args) => (&args[0], &truth),
            _ => (condition, &truth),
        };
        match (as_local(sides.0), as_local(sides.1), sides.1) {
            (Some(first), Some(second), _) => classes.join(first, second),
            (Some(local), _, Expr::Const(_)) => constant.push(local),
            (Some(local), _, value) => {
                computed.push(local);
                for_each_local(value, &mut |read| is_used[read] = true);
            }
            (None, ..) => {
                // In `(ite c (= r 1) (= r 2))`, `c` is read and `r` is not.
                let mut balance: FxHashMap<usize, isize> = FxHashMap::default();
                for_each_local(condition, &mut |local| *balance.entry(local).or_default() += 1);
                if !matches!(condition, Expr::App(Op::Not, _)) {
                    for_each_definable(condition, &mut |local| *balance.entry(local).or_default() -= 1);
                }
                for (local, reads) in balance {
                    if reads > 0 { is_used[local] = true } else { constant.push(local) }
                }
            }
        }
    }

    let mut by_class: Vec<Wire> = (0..count).map(|_| Wire::default()).collect();
    for (local, &place) in language.relation(relation).outputs.iter().enumerate() {
        let wire = &mut by_class[classes.find(local)];
        wire.params.push(((relation, place), is_used[local]));
        wire.is_idle = !is_used[local] && !is_mentioned[local];
    }
    arguments.into_iter().for_each(|(local, slot)| by_class[classes.find(local)].arguments.push(slot));
    computed.into_iter().for_each(|local| by_class[classes.find(local)].is_computed = true);
    constant.into_iter().for_each(|local| by_class[classes.find(local)].is_constant = true);
    wires.extend(by_class.into_iter().filter(|wire| !wire.params.is_empty() || !wire.arguments.is_empty()));
    wires
}
