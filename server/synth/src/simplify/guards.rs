//! Drops the guards that others imply.

use semlens_language::{Clause, Expr, Op, Step};

use crate::build::{assuming, truth};

/// Where a value is known to have one constructor, or to be one constant, tests that it is no other say nothing.
pub fn without_implied(clause: &Clause) -> Clause {
    let is_implied = |place: usize, test: &Expr| {
        let others = clause.steps.iter().enumerate().filter(|(other, _)| *other != place);
        // Only a negative test goes, so nothing that it shielded is left bare.
        matches!(test, Expr::App(Op::Not, _))
            && others.into_iter().any(|(other, step)| match step {
                Step::Guard(known) => {
                    adjoins(clause, place, other)
                        && (assuming(test, known, true) == truth(true) || excludes(known, test))
                }
                _ => false,
            })
    };
    let kept = clause
        .steps
        .iter()
        .enumerate()
        .filter(|(place, step)| !matches!(step, Step::Guard(test) if is_implied(*place, test)));
    Clause { steps: kept.map(|(_, step)| step.clone()).collect(), ..clause.clone() }
}

/// Whether the other guard is made before any run that comes after this one.
fn adjoins(clause: &Clause, place: usize, other: usize) -> bool {
    other < place || clause.steps[place..other].iter().all(|step| matches!(step, Step::Guard(_)))
}

fn excludes(known: &Expr, test: &Expr) -> bool {
    fn shape(test: &Expr) -> Option<(&Expr, &str)> {
        match test {
            Expr::App(Op::Is(name), of) => Some((&of[0], name)),
            Expr::App(Op::Eq, sides) => match &sides[..] {
                [of, Expr::Const(value)] => Some((of, value.as_node()?.constructor())),
                _ => None,
            },
            _ => None,
        }
    }
    let Expr::App(Op::Not, denied) = test else { return false };
    shape(known).zip(shape(&denied[0])).is_some_and(|(known, denied)| known.0 == denied.0 && known.1 != denied.1)
}
