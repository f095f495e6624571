//! The paths through the clauses of a rule, merged into one small program.

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Do(String),
    /// A guard, with the text of its negation.
    Test {
        holds: String,
        fails: String,
    },
    /// The outputs that change, by name. It comes last.
    Give(Vec<(String, String)>),
}

/// The distinct first actions of some paths, each with what may follow it.
fn branches<'a>(paths: &[&'a [Action]]) -> Vec<(&'a Action, Vec<&'a [Action]>)> {
    let mut branches: Vec<(&Action, Vec<&[Action]>)> = Vec::new();
    for (first, rest) in paths.iter().filter_map(|path| path.split_first()) {
        match branches.iter_mut().find(|(action, _)| *action == first) {
            Some((_, rests)) => rests.push(rest),
            None => branches.push((first, vec![rest])),
        }
    }
    branches
}

/// Merges the paths through the clauses into one program.
pub fn program(paths: &[&[Action]]) -> String {
    match branches(paths).as_slice() {
        [(Action::Test { holds, .. }, rests)] => required(holds, rests),
        [(Action::Test { holds, fails }, then), (Action::Test { holds: other, .. }, otherwise)] if fails == other => {
            // Of `a` and `!a`, the shorter comes first.
            let [first, second] = [(holds.as_str(), then.as_slice()), (other.as_str(), otherwise.as_slice())];
            if holds.len() <= other.len() { choice(first, second) } else { choice(second, first) }
        }
        branches => {
            let mut denied = Vec::new();
            let branches = branches.iter().map(|(action, rests)| match (action, program(rests)) {
                // It only says that no earlier case applies.
                (Action::Test { holds, .. }, _) if denied.contains(&holds) => {
                    let is_denied = |it: &Action| matches!(it, Action::Test { holds, .. } if denied.contains(&holds));
                    let rests = rests.iter().map(|rest| &rest[rest.iter().take_while(|it| is_denied(it)).count()..]);
                    block(&program(&rests.collect::<Vec<_>>()))
                }
                (Action::Test { holds, fails }, then) => {
                    denied.push(fails);
                    format!("if {holds} {}", block(&then))
                }
                (Action::Do(run), then) if then.is_empty() => run.clone(),
                (Action::Do(run), then) => format!("{run}; {then}"),
                (Action::Give(outputs), _) => {
                    outputs.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
                }
            });
            branches.collect::<Vec<_>>().join(" else ")
        }
    }
}

/// What follows a test without which there is no result.
fn required(test: &str, rests: &[&[Action]]) -> String {
    if let [(Action::Test { holds, .. }, rests)] = branches(rests).as_slice() {
        return required(&format!("{} && {}", conjunct(test), conjunct(holds)), rests);
    }
    match program(rests) {
        then if then.is_empty() => format!("no change if {test}"),
        then if then.contains(['{', ';']) || then.contains(" if ") => format!("only if {test}: {then}"),
        then => format!("{then} if {test}"),
    }
}

/// A test in parentheses, if it has an operator outside of any that binds less tightly than `&&`.
fn conjunct(test: &str) -> String {
    let (mut depth, mut is_quoted) = (0, false);
    let is_loose = test.char_indices().any(|(at, c)| {
        is_quoted ^= c == '"';
        depth += if is_quoted { 0 } else { i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']')) };
        depth == 0 && !is_quoted && [" || ", " => ", " ? "].iter().any(|sign| test[at..].starts_with(sign))
    });
    if is_loose { format!("({test})") } else { test.into() }
}

fn choice((test, then): (&str, &[&[Action]]), (negation, otherwise): (&str, &[&[Action]])) -> String {
    if let ([[Action::Give(then)]], [[Action::Give(otherwise)]]) = (then, otherwise)
        && let ([(name, then)], [(other, otherwise)]) = (then.as_slice(), otherwise.as_slice())
        && name == other
        && !test.contains('?')
    {
        return format!("{name} = {test} ? {then} : {otherwise}");
    }
    match (program(then), program(otherwise)) {
        (then, otherwise) if otherwise.is_empty() => format!("if {test} {}", block(&then)),
        (then, otherwise) if then.is_empty() => format!("if {negation} {}", block(&otherwise)),
        (then, otherwise) => format!("if {test} {} else {}", block(&then), block(&otherwise)),
    }
}

fn block(body: &str) -> String {
    if body.is_empty() { "{}".into() } else { format!("{{ {body} }}") }
}
