//! The operands that a rule reads, and those that it may have overlooked.

use itertools::Itertools;
use semlens_language::{Clause, Expr, Kind, Op, Rule, Sort, Var};

use crate::expr::unfolded;
use crate::sample::{Access, Operand, Root, Sampler, operands};

/// Functions of up to this size are looked into.
pub const UNFOLDED: usize = 40;

pub struct Seen {
    /// What the rule computes with, as finely as it takes values apart, and the children's values and results.
    pub read: Vec<Operand>,
    /// The roots that only serve as keys of arrays.
    pub keys: Vec<Operand>,
    /// Whether the rule reads nothing else.
    pub is_complete: bool,
}

impl Seen {
    pub fn new(sampler: &Sampler, rule: &Rule) -> Seen {
        let mut seen = Seen { read: Vec::new(), keys: Vec::new(), is_complete: true };
        for clause in &rule.clauses {
            // An input that is only passed on is not read.
            let computed =
                clause.exprs().filter(|expr| !matches!(expr, Expr::Var(Var::Input(_) | Var::Child(_) | Var::Subject)));
            let guards = clause
                .steps
                .iter()
                .filter_map(|step| if let semlens_language::Step::Guard(test) = step { Some(test) } else { None });
            computed.chain(guards).for_each(|expr| seen.look(sampler, clause, &unfolded(expr, UNFOLDED)));
        }
        let children = operands(sampler).into_iter().filter(|operand| !matches!(operand.root, Root::Input(_)));
        seen.read =
            seen.read.into_iter().chain(children).filter(|it| !matches!(it.sort, Sort::Array(..))).unique().collect();
        seen.keys = seen.keys.into_iter().unique().collect();
        seen
    }

    fn look(&mut self, sampler: &Sampler, clause: &Clause, expr: &Expr) {
        match (expr, place(sampler, clause, expr)) {
            (_, Some(operand)) => self.read.push(operand),
            (Expr::Var(Var::Local(local)), None) => {
                self.is_complete &= !clause.runs().any(|run| run.outputs.contains(local))
            }
            _ => {}
        }
        let Expr::App(op, args) = expr else { return };
        if matches!(op, Op::Select | Op::Store) {
            self.keys.extend(
                place(sampler, clause, &args[1])
                    .filter(|key| key.path.is_empty() && matches!(key.root, Root::Value(_))),
            );
        }
        args.iter().for_each(|arg| self.look(sampler, clause, arg));
    }

    /// The operands in groups that can be set together: whole values, and then parts with the wholes that have none.
    pub fn groups(&self) -> Vec<Vec<Operand>> {
        let is_inside = |outer: &Operand, inner: &Operand| {
            outer.root == inner.root && inner.path.len() > outer.path.len() && inner.path.starts_with(&outer.path)
        };
        let wholes = self.read.iter().filter(|operand| operand.path.is_empty()).cloned().collect_vec();
        let finest = self
            .read
            .iter()
            .filter(|own| !self.read.iter().any(|other| is_inside(own, other)) && !self.keys.contains(own));
        [wholes, finest.cloned().collect()].into_iter().dedup().filter(|group| !group.is_empty()).collect()
    }
}

/// The operand that an expression names, if a sample can set it.
pub fn place(sampler: &Sampler, clause: &Clause, expr: &Expr) -> Option<Operand> {
    let (root, path) = match expr {
        Expr::Var(Var::Input(place)) => (Root::Input(*place), Vec::new()),
        Expr::Var(Var::Child(place)) if !matches!(sampler.production().children[*place], Sort::Term(_)) => {
            (Root::Value(*place), Vec::new())
        }
        Expr::Var(Var::Local(local)) => {
            let run = clause.runs().find(|run| run.outputs.contains(local))?;
            let Expr::Var(Var::Child(child)) = run.term else { return None };
            let (relation, carriers) =
                sampler.pool.carriers.get(sampler.language.relation(run.relation).term_type)?.as_ref()?;
            (*relation == run.relation && run.outputs[carriers.output] == *local)
                .then_some((Root::Result(child), Vec::new()))?
        }
        Expr::App(op, args) => {
            let whole = place(sampler, clause, args.first()?)?;
            let is_given = |key: &Expr| key.vars().iter().all(|var| !matches!(var, Var::Local(_)));
            let access = match (op, whole.sort.kind(), &args[1..]) {
                (Op::Field { constructor, index, .. }, ..) => Access::Field(constructor.clone(), *index),
                (Op::Select, _, [key]) if is_given(key) => Access::At(key.clone()),
                (_, Kind::Seq(_), [index]) if op.theory_name() == Some("seq.nth") && is_given(index) => {
                    Access::At(index.clone())
                }
                _ => return None,
            };
            (whole.root, whole.path.into_iter().chain([access]).collect())
        }
        _ => return None,
    };
    Some(Operand { root, path, sort: sampler.sort_in(clause, expr)? })
}
