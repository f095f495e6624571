//! `ambiguous-rule`: a rule that reads one of several values which are always equal, and might as well read another.

use std::sync::Arc;

use semlens_ide::render::shorten;
use semlens_ide::{Code, Finding};
use semlens_language::print::{Names, Symbol};
use semlens_language::{Clause, Expr, Name, Rule, RuleId, Step, Var};
use semlens_smt::{Doubt, Outcome, Scene, equal, not};
use semlens_synth::{Depth, Verdict};

use super::class::Member;
use super::context::{Context, RuleName};
use super::invariant::{Evidence, Invariant, param_span};
use super::words::{equations, list, value};
use crate::{Analysis, Fact};

/// How many variants of one rule are examined.
const TRIES: usize = 8;
/// The most characters shown of an expression.
const LONG: usize = 300;

pub(super) fn find(context: &Context, invariants: &[Invariant]) -> Vec<Arc<dyn Fact>> {
    if !context.probe.has_interpreter || invariants.is_empty() {
        return Vec::new();
    }
    let ambiguity = |(&id, &rule): (&RuleId, &&Rule)| {
        let mut swaps = swaps(rule, invariants);
        swaps.sort_by_cached_key(|swap| swap.site.expr(&rule.clauses[swap.clause]).size());
        swaps.first()?;
        context.attempt(Code::AmbiguousRule, id, || {
            match swaps.iter().take(TRIES).find_map(|swap| examine(context, id, rule, swap)) {
                None if context.is_stopped() => Err(Doubt::Stopped),
                found => Ok(found),
            }
        })
    };
    context.rules.iter().filter_map(ambiguity).map(|fact| Arc::new(fact) as Arc<dyn Fact>).collect()
}

/// An expression of a clause.
#[derive(Clone, Copy)]
enum Site {
    Output(usize),
    /// That of a guard or a binding.
    Step(usize),
}

impl Site {
    fn expr(self, clause: &Clause) -> &Expr {
        match self {
            Site::Output(place) => &clause.outputs[place],
            Site::Step(place) => match &clause.steps[place] {
                Step::Guard(expr) | Step::Bind(_, expr) => expr,
                Step::Run(run) => &run.term,
            },
        }
    }

    fn set(self, clause: &mut Clause, new: Expr) {
        match self {
            Site::Output(place) => clause.outputs[place] = new,
            Site::Step(place) => match &mut clause.steps[place] {
                Step::Guard(expr) | Step::Bind(_, expr) => *expr = new,
                Step::Run(run) => run.term = new,
            },
        }
    }
}

/// One leaf put for another in one expression, where an invariant of a run makes the two equal.
struct Swap<'a> {
    clause: usize,
    site: Site,
    old: Var,
    new: Expr,
    invariant: &'a Invariant,
}

fn swaps<'a>(rule: &Rule, invariants: &'a [Invariant]) -> Vec<Swap<'a>> {
    let mut swaps = Vec::new();
    for (place, clause) in rule.clauses.iter().enumerate() {
        let sites = (0..clause.outputs.len()).map(Site::Output).chain((0..clause.steps.len()).map(Site::Step));
        let sites: Vec<(Site, Vec<Var>)> = sites.map(|site| (site, site.expr(clause).vars())).collect();
        for (made, step) in clause.steps.iter().enumerate() {
            let Step::Run(run) = step else { continue };
            for invariant in invariants.iter().filter(|invariant| invariant.relation == run.relation) {
                let local = |output: usize| Expr::Var(Var::Local(run.outputs[output]));
                let members = invariant.class.members().iter().map(|member| member.expr(&run.inputs, &local));
                let leaves: Vec<Expr> = members.filter(|expr| expr.size() == 1).collect();
                for (site, vars) in sites.iter().filter(|(site, _)| !matches!(site, Site::Step(at) if *at <= made)) {
                    let swap = vars.iter().filter(|&&var| leaves.contains(&Expr::Var(var))).find_map(|&old| {
                        let new = leaves.iter().find(|leaf| **leaf != Expr::Var(old))?.clone();
                        Some(Swap { clause: place, site: *site, old, new, invariant })
                    });
                    swaps.extend(swap);
                }
            }
        }
    }
    swaps
}

/// The finding, if the swap changes the rule's logic and the interpreter agrees with the changed rule too.
fn examine(context: &Context, id: RuleId, rule: &Rule, swap: &Swap) -> Option<Ambiguous> {
    let (language, probe) = (context.language, context.probe);
    let clause = &rule.clauses[swap.clause];
    let first = swap.site.expr(clause);
    let second = first.substitute(&|var| if var == swap.old { swap.new.clone() } else { Expr::Var(var) });

    // The two expressions, and each variable that they read, as the outputs of the steps before them.
    let mut vars = first.vars();
    vars.extend(second.vars().into_iter().filter(|var| !first.vars().contains(var)));
    let mut watching = clause.clone();
    watching.outputs =
        [first.clone(), second.clone()].into_iter().chain(vars.iter().map(|&var| Expr::Var(var))).collect();
    if let Site::Step(place) = swap.site {
        watching.steps.truncate(place);
    }
    let wanted: Vec<usize> = (0..watching.outputs.len()).collect();
    let mut scene = Scene::of_production(language, id, &[]);
    let applied = scene.apply(&watching, &wanted, &|run| run.outputs.clone())?;
    scene.problem.conditions.extend(applied.guards);
    scene.problem.conditions.push(not(equal(applied.outputs[0].clone(), applied.outputs[1].clone())));
    let Ok(Outcome::Found(values)) = context.decider.solve(&scene.problem, &applied.outputs) else { return None };
    let [Some(by_first), Some(by_second), separating @ ..] = values.as_slice() else { return None };

    let mut variant = rule.clone();
    swap.site.set(&mut variant.clauses[swap.clause], second.clone());
    let depth = if matches!(swap.invariant.evidence, Evidence::Proved { .. }) { Depth::Quick } else { Depth::Thorough };
    let Verdict::Agrees(_) = probe.learner.check(id, &variant, &[], depth, probe.stop) else { return None };

    let names = Names::new(language, id, rule);
    let name = |var| names.var(swap.clause, var);
    let relation = language.relation(id.relation);
    let start = match (swap.site, &clause.steps) {
        (Site::Output(place), _) => format!("{} = ", Symbol(&relation.params[relation.outputs[place]].name)),
        (Site::Step(place), steps) => match steps[place] {
            Step::Bind(local, _) => format!("{} = ", Symbol(&name(Var::Local(local)))),
            _ => "if ".into(),
        },
    };
    let [first, second] = [first, &second].map(|expr| format!("{start}{}", shorten(&expr.infix(&name), LONG)));
    let var_names: Vec<Name> = vars.iter().map(|&var| name(var)).collect();
    let separating = equations(var_names.iter().zip(separating));
    let (param, invariant) = describe(context, swap.invariant)?;
    let notes = vec![
        format!("one has {first}"),
        format!("the other has {second}"),
        format!("with {separating}, one gives {} and the other {}", value(by_first), value(by_second)),
        format!("no child gives such values: {invariant}"),
    ];
    let callee = language.relation(swap.invariant.relation).name.clone();
    Some(Ambiguous { rule: RuleName::new(language, id), notes, callee, param, invariant })
}

/// The first output of an invariant, and the invariant in words.
fn describe(context: &Context, invariant: &Invariant) -> Option<(Name, String)> {
    let relation = context.language.relation(invariant.relation);
    let names = list(invariant.class.members().iter().filter_map(|member| member.name(relation)));
    let claim = match (invariant.class.head(), invariant.class.members().len()) {
        (Member::Const(constant), 2) => format!("is always {}", value(constant)),
        (Member::Const(constant), _) => format!("are always {}", value(constant)),
        _ => "are always equal".into(),
    };
    let output = Member::Output(invariant.class.outputs().next()?).name(relation)?.clone();
    Some((output, format!("{names} of {} {claim} ({})", Symbol(&relation.name), invariant.evidence.describe())))
}

struct Ambiguous {
    rule: RuleName,
    notes: Vec<String>,
    /// The relation and the parameter at which the invariant is shown.
    callee: Name,
    param: Name,
    invariant: String,
}

impl Fact for Ambiguous {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let source = analysis.source();
        let id = self.rule.find(&source.language)?;
        let production = &self.rule.production;
        let span = source.case(id).map_or(source.production(id).name, |case| case.pattern);
        let message = format!("two equally simple rules for {} fit the interpreter", Symbol(production));
        let mut finding = Finding::new(Code::AmbiguousRule, span, message)
            .with_production(production)
            .with_related(param_span(source, &self.callee, &self.param)?, &self.invariant)
            .with_help("either is right; once the redundant output is gone, only one is left");
        finding.notes.clone_from(&self.notes);
        Some(finding)
    }
}
