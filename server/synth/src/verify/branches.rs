//! The branches of a rule, and which of them a run takes.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Env, Expr, Op, Rule};

use super::execute::Execution;

use crate::order::Order;

#[derive(Clone, Copy)]
pub enum Branch<'r> {
    Clause(usize),
    /// One side of an `ite` in a clause, by its condition.
    Side(usize, &'r Expr, bool),
    /// One operand of `and` or `or` decides it alone.
    Operand,
}

pub struct Branches<'r> {
    rule: &'r Rule,
    pub all: Vec<Branch<'r>>,
    /// The place of the first branch of each conditional and connective, by its clause and its address.
    first: FxHashMap<(usize, *const Expr), usize>,
}

impl<'r> Branches<'r> {
    pub fn new(rule: &'r Rule) -> Branches<'r> {
        let (mut all, mut first) = ((0..rule.clauses.len()).map(Branch::Clause).collect_vec(), FxHashMap::default());
        for (place, clause) in rule.clauses.iter().enumerate() {
            // Several outputs may turn on one condition.
            let mut known: FxHashMap<&Expr, usize> = FxHashMap::default();
            for part in clause.exprs().flat_map(crate::expr::parts) {
                let (key, own) = match part {
                    Expr::App(Op::Ite, args) => {
                        (&args[0], [true, false].map(|holds| Branch::Side(place, &args[0], holds)).to_vec())
                    }
                    Expr::App(Op::And | Op::Or, args) => (part, vec![Branch::Operand; args.len()]),
                    _ => continue,
                };
                let start = if std::ptr::eq(key, part) { all.len() } else { *known.entry(key).or_insert(all.len()) };
                all.extend(own.into_iter().filter(|_| start == all.len()).collect_vec());
                first.insert((place, std::ptr::from_ref(part)), start);
            }
        }
        Branches { rule, all, first }
    }

    /// Whether the rule has several clauses, or a conditional.
    pub fn has_cases(&self) -> bool {
        self.all.iter().filter(|branch| !matches!(branch, Branch::Operand)).count() > 1
    }

    /// The places of the branches, each once.
    pub fn taken(&self, execution: &Execution) -> Vec<usize> {
        let place = execution.run.clause();
        let Some(clause) = self.rule.clauses.get(place) else { return Vec::new() };
        let mut taken = vec![place];
        if !self.first.is_empty() && execution.answer.outputs().is_some() {
            clause.exprs().for_each(|expr| self.follow(place, expr, &execution.run.env(), &mut taken));
        }
        taken.into_iter().ordered().dedup().collect()
    }

    fn follow(&self, clause: usize, expr: &Expr, env: &Env, taken: &mut Vec<usize>) {
        let Expr::App(op, args) = expr else { return };
        let first = || self.first.get(&(clause, std::ptr::from_ref(expr))).copied();
        match op {
            Op::Ite => {
                let side = usize::from(args[0].holds(env) != Ok(true));
                taken.extend(first().map(|first| first + side));
                [&args[0], &args[1 + side]].into_iter().for_each(|arg| self.follow(clause, arg, env, taken));
            }
            Op::And | Op::Or => {
                let deciding = args.iter().positions(|arg| arg.holds(env) == Ok(*op == Op::Or)).exactly_one().ok();
                taken.extend(first().zip(deciding).map(|(first, place)| first + place));
                args.iter().for_each(|arg| self.follow(clause, arg, env, taken));
            }
            _ => args.iter().for_each(|arg| self.follow(clause, arg, env, taken)),
        }
    }
}
