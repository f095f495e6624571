//! A rule on one short line, as a small program: `r = a + b`, `t1; t2`, `if a { t2; repeat }`.
//!
//! State is left implicit as long as it flows the plain way, from each run to the next and then out.

use semlens_language::print::{Names, Symbol};
use semlens_language::{Clause, Expr, Helpers, Language, Op, Relation, Rule, RuleId, Run, Step, Value, Var};

use super::escape::{one_line, shorten};
use super::program::{Action, program};

/// The characters that VS Code shows of all the hints on a line.
pub const HINT_WIDTH: usize = 43;
/// Up to this many outputs are each spelled out.
const FEW_OUTPUTS: usize = 3;

/// At most `limit` characters on one line, with no control characters.
pub fn hint(language: &Language, id: RuleId, rule: &Rule, limit: usize) -> String {
    let rule = &Helpers::new(language).adopt(rule);
    let names = Names::new(language, id, &without_result_names(rule));
    let relation = language.relation(id.relation);
    let never = Step::Guard(Expr::Const(Value::Bool(false)));
    let live = rule.clauses.iter().enumerate().filter(|(_, clause)| !clause.steps.contains(&never));
    let mut shared = Vec::new();
    let paths: Vec<Vec<Action>> = live
        .flat_map(|(place, clause)| Tracer::new(language, relation, &names, place).trace(clause, &mut shared))
        .collect();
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

/// Where runs are left out, only the printer's own names tell which subterm a result is from.
fn without_result_names(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    for Clause { locals, steps, .. } in &mut rule.clauses {
        for step in steps {
            if let Step::Run(run) = step {
                run.outputs.iter().for_each(|&local| locals[local].name = "".into());
            }
        }
    }
    rule
}

/// Says once what many outputs have in common: `X_* = !a_*`, or `X_0_1 = true, others = false`.
fn condense(mut outputs: Vec<(String, String)>) -> Vec<(String, String)> {
    if outputs.len() <= FEW_OUTPUTS {
        return outputs;
    }
    let starred = |(name, value): &(String, String)| {
        let index = name.trim_start_matches(char::is_alphabetic).trim_start_matches('_');
        (!index.is_empty()).then(|| (name.replace(index, "*"), value.replace(index, "*")))
    };
    if let Some(first) =
        starred(&outputs[0]).filter(|first| outputs.iter().all(|it| starred(it).as_ref() == Some(first)))
    {
        return vec![first];
    }
    let uses = |value: &String| outputs.iter().filter(|(_, other)| other == value).count();
    if let Some(usual) =
        outputs.iter().map(|(_, value)| value).max_by_key(|value| uses(value)).filter(|it| uses(it) > 2).cloned()
    {
        outputs.retain(|(_, value)| *value != usual);
        outputs.push((if outputs.is_empty() { "all" } else { "others" }.into(), usual));
    }
    outputs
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

    /// The paths through the clause. Adds the definitions of its shared subexpressions to `shared`.
    fn trace(mut self, clause: &Clause, shared: &mut Vec<String>) -> Vec<Vec<Action>> {
        let mut actions = Vec::new();
        let mut outputs = clause.outputs.clone();
        for (place, step) in clause.steps.iter().enumerate() {
            match step {
                Step::Run(run) => actions.extend(self.run(clause, place, run).map(Action::Do)),
                Step::Guard(test) => actions.push(self.test(test)),
                // It has the output's name.
                Step::Bind(local, value)
                    if let Some(output) = outputs.iter().position(|it| *it == Expr::Var(Var::Local(*local))) =>
                {
                    outputs[output] = value.clone();
                }
                Step::Bind(local, value) => {
                    let definition = format!("{} = {}", self.show(&Expr::Var(Var::Local(*local))), self.show(value));
                    if !shared.contains(&definition) {
                        shared.push(definition);
                    }
                }
            }
        }
        let Some((test, branches)) = self.common_choice(&outputs) else {
            return vec![[actions, vec![self.give(&outputs)]].concat()];
        };
        let paths = [test.clone(), Expr::app(Op::Not, [test.clone()])].into_iter().zip(branches);
        paths.map(|(test, outputs)| [&actions[..], &[self.test(&test), self.give(&outputs)]].concat()).collect()
    }

    fn test(&self, test: &Expr) -> Action {
        Action::Test { holds: self.show(test), fails: self.show(&Expr::app(Op::Not, [test.clone()])) }
    }

    fn give(&self, outputs: &[Expr]) -> Action {
        let named = self.relation.output_params().zip(outputs).enumerate();
        let changed = named.filter(|(output, (_, value))| !self.is_unchanged(*output, value));
        let changed: Vec<_> =
            changed.map(|(_, (param, value))| (Symbol(&param.name).to_string(), self.show(value))).collect();
        Action::Give(if changed.len() == outputs.len() { condense(changed) } else { changed })
    }

    /// The one test that all of several changed outputs turn on, and the outputs where it holds and where it fails.
    fn common_choice<'e>(&self, outputs: &'e [Expr]) -> Option<(&'e Expr, [Vec<Expr>; 2])> {
        let operand =
            |value: &'e Expr, place: usize| if let Expr::App(Op::Ite, args) = value { args.get(place) } else { None };
        let changed = outputs.iter().enumerate().filter(|(output, value)| !self.is_unchanged(*output, value));
        let tests: Vec<&Expr> = changed.map(|(_, value)| operand(value, 0)).collect::<Option<_>>()?;
        let branch = |place| outputs.iter().map(|value| operand(value, place).unwrap_or(value).clone()).collect();
        (tests.len() > 1 && tests.iter().all(|test| *test == tests[0])).then(|| (tests[0], [branch(1), branch(2)]))
    }

    fn is_unchanged(&self, output: usize, value: &Expr) -> bool {
        self.is_latest(self.relation.input_updated_by(output), value)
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
