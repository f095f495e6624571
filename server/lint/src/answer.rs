//! Holds the terms of `:solution` to the constraints, by the rules as they are now.

use std::sync::Arc;

use itertools::Itertools;
use semlens_ide::problem::{self, Digest};
use semlens_ide::{Code, Finding, render};
use semlens_language::print::Symbol;
use semlens_language::{Language, Name, Node, Rule, Span, read_term};
use semlens_smt::{Doubt, NoSolver, Solver};
use semlens_solve::{Constraint, Prover, Specification, Trial, Verdict, rules_used, with_rules};

use crate::context::{Context, RuleName};
use crate::{Analysis, Fact};

/// How many constraints one finding links to.
const MOST_LINKED: usize = 10;

/// What is wrong with one stated term, or not known of it.
struct Shortfall {
    digest: Digest,
    /// The written rules that it rests on.
    written: Vec<(RuleName, Rule)>,
    /// A place among the entries of `:solution`.
    entry: usize,
    /// Places among the file's constraints.
    constraints: Vec<usize>,
    finding: Finding,
}

impl Fact for Shortfall {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let (source, language) = (analysis.source(), analysis.language());
        let is_kept = |(name, rule): &(RuleName, Rule)| {
            name.find(language).and_then(|id| language.written_rule(id)) == Some(rule)
        };
        if Digest::of(source) != self.digest || !self.written.iter().all(is_kept) {
            return None;
        }
        let finding = Finding { span: problem::solutions(source).nth(self.entry)?.1.span(), ..self.finding.clone() };
        let label = if finding.code == Code::Mismatch { "it fails this one" } else { "this one is open" };
        let linked = self.constraints.iter().take(MOST_LINKED).filter_map(|&at| problem::constraints(source).nth(at));
        Some(linked.fold(finding, |finding, formula| finding.with_related(formula.span(), label)))
    }
}

pub(super) fn find(context: &Context, solver: &Result<Solver, NoSolver>) -> Vec<Arc<dyn Fact>> {
    let Context { source, probe, .. } = *context;
    if source.has_errors() || problem::solutions(source).next().is_none() {
        return Vec::new();
    }
    let digest = Digest::of(source);
    let specification = match Specification::read(source) {
        Ok(specification) => specification,
        Err(part) => {
            let message = format!("this solution is not checked: {}", part.message);
            let finding = Finding::new(Code::Unsupported, Span::default(), message);
            return vec![Arc::new(Shortfall {
                digest,
                written: Vec::new(),
                entry: 0,
                constraints: Vec::new(),
                finding,
            })];
        }
    };
    let learned = probe.learned.iter().map(|(id, rule)| (*id, &**rule)).collect_vec();
    let language = with_rules(context.language, probe.mismatched, &learned);
    let prover = Prover::new(&language, solver.clone(), probe.seed, probe.stop);
    let stated = problem::solutions(source).enumerate().filter_map(|(entry, (name, term))| {
        let goal = specification.goals.iter().position(|goal| Some(&*goal.name) == name.symbol())?;
        let (term, term_types) = read_term(&language, term.text()).ok()?;
        term_types.contains(&specification.goals[goal].term_type).then_some((entry, goal, term))
    });
    let stated: Vec<(usize, usize, Node)> = stated.collect();
    let formulas = problem::constraints(source).map(|formula| formula.span()).collect_vec();

    let mut facts: Vec<Arc<dyn Fact>> = Vec::new();
    for (entry, goal, term) in &stated {
        let close = |constraint: &Constraint| {
            let own = constraint.with_term(*goal, term);
            stated.iter().fold(own, |closed, (_, other, term)| closed.with_term(*other, term))
        };
        let constraints = specification.constraints.iter().filter(|it| it.goals().contains(goal)).map(close);
        let constraints = constraints.collect_vec();
        let name = &specification.goals[*goal].name;
        let Some((finding, spans)) = judge(context, (&language, &prover), name, &constraints) else { continue };
        let written = rules_used(&language, &constraints).into_iter().filter(|id| !probe.mismatched.contains(id));
        let written = written
            .filter_map(|id| Some((RuleName::new(context.language, id), context.language.written_rule(id)?.clone())));
        let constraints = spans.iter().filter_map(|span| formulas.binary_search(span).ok()).collect();
        facts.push(Arc::new(Shortfall { digest, written: written.collect(), entry: *entry, constraints, finding }));
    }
    facts
}

/// The one finding on a term, if it is not shown to meet all its constraints, with the formulas that it is about.
fn judge(
    context: &Context,
    (language, prover): (&Language, &Prover),
    goal: &Name,
    constraints: &[Constraint],
) -> Option<(Finding, Vec<Span>)> {
    let (mut failed, mut open) = (Vec::new(), Vec::new());
    for constraint in constraints {
        if !constraint.goals().is_empty() {
            open.push((constraint.span, "it is on another `synth-fun` too, which has no solution yet".to_owned()));
            continue;
        }
        match (!context.is_stopped()).then(|| prover.prove(constraint)) {
            Some(Verdict::Proved(_)) => {}
            Some(Verdict::Refuted(trial)) if !is_denied(context, &trial) => failed.push((constraint.span, trial)),
            _ if context.is_stopped() => context.leave(Code::Mismatch, goal, Doubt::Stopped),
            Some(Verdict::Unknown { why, samples: samples @ 1.., .. }) => {
                open.push((constraint.span, format!("it holds on {samples} samples, but {why}")));
            }
            Some(Verdict::Unknown { why, .. }) => open.push((constraint.span, why)),
            _ => open.push((constraint.span, "the rules have a counterexample that the interpreter denies".into())),
        }
    }
    let (name, total) = (Symbol(goal), constraints.iter().map(|constraint| constraint.span).unique().count());
    let share = |spans: &[Span]| match total {
        1 => "its constraint".to_owned(),
        _ => format!("{} of its {total} constraints", spans.len()),
    };
    if let Some((_, trial)) = failed.first() {
        let spans = failed.iter().map(|(span, _)| *span).unique().collect_vec();
        let message = format!("the solution for {name} fails {}", share(&spans));
        let runs = trial.runs.iter().map(|(query, answer)| {
            format!("{} gives {}", render::query(language, query), render::answer(language, query.relation, answer))
        });
        let finding = runs.fold(Finding::new(Code::Mismatch, Span::default(), message), Finding::with_note);
        return Some((finding.with_help(format!("solve {name} again")), spans));
    }
    let spans = open.iter().map(|(span, _)| *span).unique().collect_vec();
    let message = format!("the solution for {name} is not proved to meet {}", share(&spans));
    Some((Finding::new(Code::Unsupported, Span::default(), message).with_note(&open.first()?.1), spans))
}

/// Whether the interpreter gives something else than the rules do on one of the runs.
fn is_denied(context: &Context, trial: &Trial) -> bool {
    let admitted = trial.runs.iter().filter(|(run, _)| context.language.relation(run.relation).admits(&run.inputs));
    let (runs, by_rules): (Vec<_>, Vec<_>) = admitted.cloned().unzip();
    context.probe.has_interpreter
        && context
            .probe
            .oracle
            .ask(&runs, context.probe.stop)
            .is_ok_and(|answers| answers.iter().zip(&by_rules).any(|(answer, by_rules)| answer.contradicts(by_rules)))
}
