//! Drops the guards that others imply.

use itertools::Itertools;
use semlens_language::{Clause, Env, Expr, Language, Op, Sort, Step, Value};

use crate::build::{assuming, connect, not, truth};
use crate::expr::replaced;
use crate::theory::constructors;

/// Where a value is known to be above a constant, a test that it is not that constant says nothing.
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

/// Whether the test denies one value, on which what is known is false.
fn excludes(known: &Expr, test: &Expr) -> bool {
    let Expr::App(Op::Eq, sides) = not(test) else { return false };
    let at_value = replaced(known, &|part| (*part == sides[0]).then(|| sides[1].clone()));
    known != test && at_value.vars().is_empty() && at_value.eval(&Env::default()) == Ok(Value::Bool(false))
}

/// Guards in a row that only ask which constructor made one value become one, which names the fewest.
pub fn by_constructors(language: &Language, clause: &Clause, sort_of: &dyn Fn(&Expr) -> Option<Sort>) -> Clause {
    let subject = |step: &Step| if let Step::Guard(test) = step { asked(test).cloned() } else { None };
    let merged = |steps: &[Step]| {
        let of = subject(&steps[0])?;
        let all = constructors(language, &sort_of(&of)?).iter().map(|constructor| constructor.test(&of)).collect_vec();
        let is_allowed = |own: &Expr| {
            steps
                .iter()
                .all(|step| matches!(step, Step::Guard(test) if holds(test, constructor(own).map(|(_, name)| name))))
        };
        let (allowed, denied): (Vec<Expr>, Vec<Expr>) = all.into_iter().partition(is_allowed);
        Some(match allowed.len() <= denied.len() {
            true => vec![Step::Guard(connect(Op::Or, allowed))],
            false => vec![Step::Guard(not(&connect(Op::Or, denied)))],
        })
    };
    let rows = clause.steps.chunk_by(|one, other| subject(one).is_some() && subject(one) == subject(other));
    Clause { steps: rows.flat_map(|row| merged(row).unwrap_or_else(|| row.to_vec())).collect(), ..clause.clone() }
}

/// The value and the constructor, if the test is for that constructor alone.
fn constructor(test: &Expr) -> Option<(&Expr, &str)> {
    match test {
        Expr::App(Op::Is(name), of) => Some((&of[0], name)),
        Expr::App(Op::Eq, sides) => match &sides[..] {
            [of, Expr::Const(value)] => Some((of, value.as_node().filter(|it| it.fields().is_empty())?.constructor())),
            _ => None,
        },
        _ => None,
    }
}

/// The variable, if the test asks nothing but which constructor made it.
fn asked(test: &Expr) -> Option<&Expr> {
    match test {
        Expr::App(Op::Not | Op::And | Op::Or, args) => args.iter().map(asked).all_equal_value().ok()?,
        _ => Some(constructor(test)?.0).filter(|of| matches!(of, Expr::Var(_))),
    }
}

fn holds(test: &Expr, made_by: Option<&str>) -> bool {
    match test {
        Expr::App(Op::Not, args) => !holds(&args[0], made_by),
        Expr::App(Op::And, args) => args.iter().all(|arg| holds(arg, made_by)),
        Expr::App(Op::Or, args) => args.iter().any(|arg| holds(arg, made_by)),
        _ => constructor(test).map(|(_, name)| name) == made_by,
    }
}

#[cfg(test)]
mod tests {
    use semlens_language::{Var, read};

    use super::*;

    #[test]
    fn tests_for_constructors_name_the_fewest() {
        let language = read("(declare-datatypes ((S 0)) (((a) (b) (c) (d (of_d Int)) (e (of_e Int)))))").language;
        let (sort, value) = (Sort::Datatype("S".into()), Expr::Var(Var::Input(0)));
        let is = constructors(&language, &sort).iter().map(|it| it.test(&value)).collect_vec();
        let merged = |tests: &[Expr]| {
            let clause = Clause { steps: tests.iter().cloned().map(Step::Guard).collect(), ..Clause::default() };
            by_constructors(&language, &clause, &|_| Some(sort.clone())).steps
        };
        let first_two = connect(Op::Or, is[..2].iter().cloned());
        assert_eq!(merged(&[not(&is[2]), not(&is[3]), not(&is[4])]), [Step::Guard(first_two)]);
        assert_eq!(merged(&[not(&is[3]), is[1].clone()]), [Step::Guard(is[1].clone())]);
        assert_eq!(merged(&[not(&is[3])]), [Step::Guard(not(&is[3]))]);
    }
}
