//! A rule on one short line, as a small program: `r = a + b`, `t1; t2`, `if a { t2; repeat }`.
//!
//! State is left implicit as long as it flows the plain way, from each run to the next and then out.

use semlens_language::print::{Names, Symbol};
use semlens_language::{Clause, Expr, Language, Op, Relation, Rule, RuleId, Run, Step, Value, Var};

use super::escape::{one_line, shorten};

/// The characters that VS Code shows of all the hints on a line.
pub const HINT_WIDTH: usize = 43;

/// At most `limit` characters on one line, with no control characters.
pub fn hint(language: &Language, id: RuleId, rule: &Rule, limit: usize) -> String {
    let names = Names::new(language, id, rule);
    let relation = language.relation(id.relation);
    let never = Step::Guard(Expr::Const(Value::Bool(false)));
    let live = rule.clauses.iter().enumerate().filter(|(_, clause)| !clause.steps.contains(&never));
    let mut shared = Vec::new();
    let paths: Vec<Vec<Action>> =
        live.map(|(place, clause)| Tracer::new(language, relation, &names, place).trace(clause, &mut shared)).collect();
    let mut text = match program(&paths.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
        _ if paths.is_empty() => "no result".into(),
        text if text.is_empty() => "no change".into(),
        text => text,
    };
    if !shared.is_empty() {
        text = format!("{text} where {}", shared.join(", "));
    }
    shorten(&one_line(&text), limit)
}

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Do(String),
    /// A guard, with the text of its negation.
    Test {
        holds: String,
        fails: String,
    },
    /// The outputs that change, by name. It comes last.
    Give(Vec<(String, String)>),
}

/// Merges the paths through the clauses into one program.
fn program(paths: &[&[Action]]) -> String {
    let mut branches: Vec<(&Action, Vec<&[Action]>)> = Vec::new();
    for (first, rest) in paths.iter().filter_map(|path| path.split_first()) {
        match branches.iter_mut().find(|(action, _)| *action == first) {
            Some((_, rests)) => rests.push(rest),
            None => branches.push((first, vec![rest])),
        }
    }
    match branches.as_mut_slice() {
        [(Action::Test { holds, .. }, rests)] => match program(rests) {
            then if then.is_empty() => format!("no change if {holds}"),
            then if then.contains(['{', ';']) || then.contains(" if ") => format!("only if {holds}: {then}"),
            then => format!("{then} if {holds}"),
        },
        [(Action::Test { holds, fails }, then), (Action::Test { holds: other, .. }, otherwise)] if fails == other => {
            // The negation is the longer of the two.
            if holds.len() <= other.len() { choice(holds, then, otherwise) } else { choice(other, otherwise, then) }
        }
        branches => {
            let branches = branches.iter().map(|(action, rests)| match (action, program(rests)) {
                (Action::Test { holds, .. }, then) => format!("if {holds} {}", block(&then)),
                (Action::Do(run), then) if then.is_empty() => run.clone(),
                (Action::Do(run), then) => format!("{run}; {then}"),
                (Action::Give(outputs), _) => {
                    outputs.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
                }
            });
            branches.collect::<Vec<_>>().join(" or ")
        }
    }
}

fn choice(test: &str, then: &[&[Action]], otherwise: &[&[Action]]) -> String {
    if let ([[Action::Give(then)]], [[Action::Give(otherwise)]]) = (then, otherwise)
        && let ([(name, then)], [(other, otherwise)]) = (then.as_slice(), otherwise.as_slice())
        && name == other
        && !test.contains('?')
    {
        return format!("{name} = {test} ? {then} : {otherwise}");
    }
    match (program(then), program(otherwise)) {
        (then, otherwise) if otherwise.is_empty() => format!("if {test} {}", block(&then)),
        (then, otherwise) if then.is_empty() => format!("unless {test} {}", block(&otherwise)),
        (then, otherwise) => format!("if {test} {} else {}", block(&then), block(&otherwise)),
    }
}

fn block(body: &str) -> String {
    if body.is_empty() { "{}".into() } else { format!("{{ {body} }}") }
}

/// Follows the state through one clause.
struct Tracer<'a> {
    language: &'a Language,
    relation: &'a Relation,
    names: &'a Names,
    place: usize,
    /// The latest value of each input.
    state: Vec<Var>,
}

impl<'a> Tracer<'a> {
    fn new(language: &'a Language, relation: &'a Relation, names: &'a Names, place: usize) -> Tracer<'a> {
        Tracer { language, relation, names, place, state: (0..relation.inputs.len()).map(Var::Input).collect() }
    }

    /// Adds the definitions of the clause's shared subexpressions to `shared`.
    fn trace(mut self, clause: &Clause, shared: &mut Vec<String>) -> Vec<Action> {
        let mut actions = Vec::new();
        for (place, step) in clause.steps.iter().enumerate() {
            match step {
                Step::Run(run) => actions.extend(self.run(clause, place, run).map(Action::Do)),
                Step::Guard(test) => {
                    let negation = match test {
                        Expr::App(Op::Not, args) if args.len() == 1 => args[0].clone(),
                        _ => Expr::app(Op::Not, [test.clone()]),
                    };
                    actions.push(Action::Test { holds: self.show(test), fails: self.show(&negation) });
                }
                Step::Bind(local, value) => {
                    let definition = format!("{} = {}", self.show(&Expr::Var(Var::Local(*local))), self.show(value));
                    if !shared.contains(&definition) {
                        shared.push(definition);
                    }
                }
            }
        }
        let outputs = self.relation.output_params().zip(&clause.outputs).enumerate();
        let changed =
            outputs.filter(|(output, (_, value))| !self.is_latest(self.relation.input_updated_by(*output), value));
        let changed = changed.map(|(_, (param, value))| (Symbol(&param.name).to_string(), self.show(value)));
        actions.push(Action::Give(changed.collect()));
        actions
    }

    /// Whether the result of a run is used before any of the steps after it changes the state.
    fn is_used_at_once(&self, run: &Run, after: &[Step]) -> bool {
        let is_result = |var: &Var| matches!(var, Var::Local(local) if run.outputs.contains(local));
        let uses = |expr: &Expr| expr.vars().iter().any(is_result);
        let verdict = after.iter().find_map(|step| match step {
            Step::Guard(expr) | Step::Bind(_, expr) => uses(expr).then_some(true),
            Step::Run(later) if later.inputs.iter().any(uses) => Some(true),
            Step::Run(later) => {
                let callee = self.language.relation(later.relation);
                (0..later.outputs.len()).any(|output| callee.input_updated_by(output).is_some()).then_some(false)
            }
        });
        verdict.unwrap_or(true)
    }

    /// `None` for a run that goes without saying: a child's first, on the latest state, that changes none of it.
    fn run(&mut self, clause: &Clause, place: usize, run: &Run) -> Option<String> {
        let callee = self.language.relation(run.relation);
        let slots: Vec<Option<usize>> = (0..callee.inputs.len()).map(|input| self.slot(callee, input)).collect();
        let given = callee.input_params().zip(&run.inputs).zip(&slots);
        let odd = given.filter(|((_, value), slot)| !self.is_latest(**slot, value));
        let odd: Vec<String> =
            odd.map(|((param, value), _)| format!("{}: {}", Symbol(&param.name), self.show(value))).collect();
        let mut results = Vec::new();
        for (output, &local) in run.outputs.iter().enumerate() {
            match callee.input_updated_by(output).and_then(|input| slots[input]) {
                Some(slot) => self.state[slot] = Var::Local(local),
                None => results.push(self.show(&Expr::Var(Var::Local(local)))),
            }
        }
        let changes_state = results.len() < run.outputs.len();
        let is_first = !clause.steps[..place].iter().any(|step| matches!(step, Step::Run(it) if it.term == run.term));
        // The names of such a run's results tell which child they are from.
        let is_plain = is_first && odd.is_empty() && matches!(run.term, Expr::Var(Var::Child(_)));
        if is_plain && !changes_state && self.is_used_at_once(run, &clause.steps[place + 1..]) {
            return None;
        }
        let term = match run.term {
            Expr::Var(Var::Subject) if callee.name == self.relation.name => "repeat".into(),
            _ => self.show(&run.term),
        };
        let call = if odd.is_empty() { term } else { format!("{term}({})", odd.join(", ")) };
        Some(match results.as_slice() {
            [] => call,
            _ if is_plain && changes_state => call,
            [first, _, _, .., last] => format!("{first}, …, {last} = {call}"),
            _ => format!("{} = {call}", results.join(", ")),
        })
    }

    /// The input of this relation that an input of the callee stands for.
    fn slot(&self, callee: &Relation, input: usize) -> Option<usize> {
        let param = &callee.params[callee.inputs[input]];
        let in_place = || self.relation.input_params().nth(input).filter(|own| own.sort == param.sort).map(|_| input);
        self.relation.input_params().position(|own| own == param).or_else(in_place)
    }

    fn is_latest(&self, slot: Option<usize>, value: &Expr) -> bool {
        slot.is_some_and(|slot| *value == Expr::Var(self.state[slot]))
    }

    fn show(&self, expr: &Expr) -> String {
        expr.infix(&|var| self.names.var(self.place, var))
    }
}
