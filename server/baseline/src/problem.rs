//! The SyGuS problem for some outputs of a template: equation 1 of the paper, for each example.
//!
//! The equation quantifies over the inputs and outputs of the children. A summary is finite, so it is written out
//! case by case instead, and the solver sees each function applied to constants.

use semlens_language::{Sort, Value, Var};

use crate::grammar::Grammar;
use crate::summary::{Example, Run};
use crate::template::{Flow, Hole};

pub(crate) fn function_name(hole: Hole) -> String {
    match hole {
        Hole::Input { call, place } => format!("flow.{call}.{place}"),
        Hole::Recurs => "recurs".to_owned(),
        Hole::Base(output) => format!("base.{output}"),
        Hole::Step(output) => format!("step.{output}"),
    }
}

/// The problem as text, or `None` if one of its functions has no grammar.
pub(crate) fn problem(grammar: &Grammar, outputs: &[usize], examples: &[Example]) -> Option<String> {
    let mut text = format!("(set-logic ALL)\n{}", grammar.definitions());
    for hole in grammar.template.holes(outputs) {
        text += &format!("(synth-fun {} {})\n", function_name(hole), grammar.signature(hole)?);
    }
    let mut unknowns = vec![false; grammar.template.locals.len()];
    let mut constraints = String::new();
    for example in examples {
        let mut writer = Writer { grammar, outputs, example, locals: Vec::new(), unknowns: &mut unknowns };
        constraints += &format!("(constraint {})\n", writer.rest(0, &example.summary));
    }
    for (local, sort) in grammar.template.locals.iter().enumerate().filter(|(local, _)| unknowns[*local]) {
        text += &format!("(declare-var any.{local} {sort})\n");
    }
    Some(text + &constraints + "(check-synth)\n")
}

struct Writer<'a> {
    grammar: &'a Grammar<'a>,
    outputs: &'a [usize],
    example: &'a Example,
    /// The outputs of the calls so far.
    locals: Vec<String>,
    /// The locals that somewhere stand for any value, since their child has no result.
    unknowns: &'a mut [bool],
}

impl Writer<'_> {
    /// The condition on this call and all after it.
    fn rest(&mut self, call: usize, runs: &[Run]) -> String {
        let template = self.grammar.template;
        if call == template.calls.len() {
            self.results(if template.is_recursive() { Hole::Step } else { Hole::Base })
        } else if call == template.children {
            format!("(ite {} {} {})", self.apply(Hole::Recurs), self.cases(call, runs), self.results(Hole::Base))
        } else {
            self.cases(call, runs)
        }
    }

    fn cases(&mut self, call: usize, runs: &[Run]) -> String {
        let template = self.grammar.template;
        let locals = template.calls[call].outputs.clone();
        let mut cases = Vec::new();
        for run in runs {
            let inputs = template.input_holes(call).zip(run.inputs.iter());
            let is_this_run = join("and", "true", inputs.map(|(hole, value)| self.gives(hole, value)).collect());
            for (place, local) in locals.clone().enumerate() {
                let known = run.outputs.as_ref().map(|outputs| self.literal(&outputs[place], &template.locals[local]));
                self.unknowns[local] |= known.is_none();
                self.locals.push(known.unwrap_or_else(|| format!("any.{local}")));
            }
            cases.push((is_this_run, self.rest(call + 1, &run.next)));
            self.locals.truncate(locals.start);
        }
        // As the paper has it, an input outside the summary meets the condition for free, and is refuted in a later
        // round. Where inputs are only assigned, the summary has all that matter, and those rounds can be saved.
        let (link, op, unit) =
            if template.flow == Flow::Computed { ("=>", "and", "true") } else { ("and", "or", "false") };
        join(op, unit, cases.iter().map(|(is_this_run, rest)| format!("({link} {is_this_run} {rest})")).collect())
    }

    fn results(&self, hole: fn(usize) -> Hole) -> String {
        join("and", "true", self.outputs.iter().map(|&it| self.gives(hole(it), &self.example.outputs[it])).collect())
    }

    fn gives(&self, hole: Hole, value: &Value) -> String {
        format!("(= {} {})", self.apply(hole), self.literal(value, self.grammar.template.sort(hole)))
    }

    fn apply(&self, hole: Hole) -> String {
        let query = &self.example.query;
        let argument = |(var, sort)| match var {
            Var::Input(place) => self.literal(&query.inputs[place], sort),
            Var::Child(place) => self.literal(&query.term.fields()[place], sort),
            Var::Local(place) => self.locals[place].clone(),
            Var::Subject => query.term.to_string(),
        };
        let arguments: Vec<String> = self.grammar.template.parameters(hole).into_iter().map(argument).collect();
        if arguments.is_empty() {
            function_name(hole)
        } else {
            format!("({} {})", function_name(hole), arguments.join(" "))
        }
    }

    fn literal(&self, value: &Value, sort: &Sort) -> String {
        value.smt(self.grammar.language, sort)
    }
}

fn join(op: &str, unit: &str, mut parts: Vec<String>) -> String {
    if parts.len() > 1 { format!("({op} {})", parts.join(" ")) } else { parts.pop().unwrap_or_else(|| unit.to_owned()) }
}
