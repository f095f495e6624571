//! A constant or one atom.

use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// On fewer rows than this, a value is more likely an atom's than a constant.
const EVIDENCE: usize = 3;

pub struct Atom;

impl Technique for Atom {
    fn applies(&self, _: &Solver, _: &Goal, _: Scope) -> bool {
        true
    }

    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let atom = || solver.atoms.iter().find(|atom| goal.is_met_by(atom)).cloned();
        let constant = || {
            let value = match goal.rows.iter().next().map(|row| goal.words[row]) {
                Some(word) if goal.rows.iter().all(|row| goal.words[row] == word) => {
                    solver.table.value(word, &goal.sort)
                }
                Some(_) => None,
                None => solver.toolbox.values.zero(&goal.sort),
            };
            Some(solver.table.constant(value?, goal.sort.clone()))
        };
        if (1..EVIDENCE).contains(&goal.rows.count()) { atom().or_else(constant) } else { constant().or_else(atom) }
    }
}
