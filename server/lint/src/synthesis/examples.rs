//! `overlap` for two examples that ask different results of one term on one input.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use semlens_ide::{Code, Finding};
use semlens_language::print::Symbol;
use semlens_language::read::{CallSite, Obstacle, RuleState, SymbolKind};
use semlens_language::{Env, Expr, Language, Name, RelationId, Sort, Source, Span, Value, read_value};
use semlens_smt::equal;
use semlens_syntax::Sexp;

use crate::words::{equations, given, value};

/// A call that a constraint asserts or denies, on inputs that are constants.
struct Example {
    span: Span,
    is_denied: bool,
    /// `None` for one that is no constant.
    outputs: Vec<Option<Value>>,
}

type Run<'a> = (RelationId, &'a str, Vec<Option<Value>>);

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let language = &*source.language;
    let calls = source.calls.iter().filter(|call| call.within.is_none());
    let calls: FxHashMap<Span, &CallSite> = calls.map(|call| (call.span, call)).collect();
    // A rule that does not compute its result may allow two.
    let is_loose =
        |id| matches!(source.rule_state(id), RuleState::NotRunnable(Obstacle::Implicit | Obstacle::Undetermined));
    if calls.len() < 2 || language.rule_ids().any(is_loose) {
        return Vec::new();
    }
    // Reading a value takes time for each production that it could name.
    let values = Language {
        datatypes: language.datatypes.clone(),
        functions: language.functions.clone(),
        ..Language::default()
    };
    let constraints = source.tree.roots().filter(|command| command.head() == Some("constraint"));
    let mut claims = Vec::new();
    constraints.filter_map(|command| command.children().nth(1)).for_each(|formula| conjuncts(formula, &mut claims));
    let examples =
        claims.into_iter().filter_map(|(span, is_denied)| read(source, &values, calls.get(&span)?, is_denied));
    let mut examples: Vec<(Run, Example)> = examples.collect();
    examples.sort_by_key(|(_, example)| example.is_denied);

    let (mut first, mut findings) = (FxHashMap::<&Run, Option<&Example>>::default(), Vec::new());
    for (run, example) in &examples {
        match first.entry(run) {
            Entry::Vacant(entry) => _ = entry.insert((!example.is_denied).then_some(example)),
            Entry::Occupied(mut entry) => {
                if let Some(finding) = entry.get().and_then(|other| conflict(language, run, other, example)) {
                    findings.push(finding);
                    entry.insert(None);
                }
            }
        }
    }
    findings
}

/// The parts of a formula that must hold, or must not.
fn conjuncts(formula: Sexp, found: &mut Vec<(Span, bool)>) {
    match (formula.head(), &formula.items()[..]) {
        (Some("and"), [_, parts @ ..]) => parts.iter().for_each(|part| conjuncts(*part, found)),
        (Some("exists"), &[_, _, body]) | (Some("!"), &[_, body, ..]) => conjuncts(body, found),
        (Some("not"), &[_, denied]) => found.push((denied.span(), true)),
        _ => found.push((formula.span(), false)),
    }
}

fn read<'a>(source: &'a Source, values: &Language, call: &CallSite, is_denied: bool) -> Option<(Run<'a>, Example)> {
    let relation = source.language.relation(call.relation);
    let is_closed = |span: Span| {
        let all = source.symbols.occurrences();
        let inside =
            all[all.partition_point(|it| it.span.start < span.start)..].iter().take_while(|it| span.covers(it.span));
        inside.into_iter().all(|it| source.symbols.get(it.symbol).kind != SymbolKind::Variable)
    };
    let constant = |&place: &usize| {
        let (sort, text) = (&relation.params[place].sort, source.tree.slice(call.args[place]));
        // `read_value` takes any other text for the string that it spells.
        let is_readable = is_closed(call.args[place]) && (*sort != Sort::String || text.starts_with('"'));
        is_readable.then(|| read_value(values, sort, text).ok()).flatten()
    };
    let (subject, inputs) = (call.args[relation.subject], relation.inputs.iter().map(constant).collect::<Vec<_>>());
    let example = Example { span: call.span, is_denied, outputs: relation.outputs.iter().map(constant).collect() };
    let term = source.tree.slice(subject).trim_matches('|');
    (is_closed(subject) && inputs.iter().all(Option::is_some)).then_some(((call.relation, term, inputs), example))
}

fn conflict(language: &Language, (id, term, inputs): &Run, asserted: &Example, other: &Example) -> Option<Finding> {
    let relation = language.relation(*id);
    let same = |(left, right): (&Option<Value>, &Option<Value>)| {
        equal(Expr::Const(left.clone()?), Expr::Const(right.clone()?)).holds(&Env::default()).ok()
    };
    let mut agreements = asserted.outputs.iter().zip(&other.outputs).map(same);
    let claim = if other.is_denied {
        agreements.all(|it| it == Some(true)).then(|| "this one forbids the result that another asks for".into())?
    } else {
        let place = agreements.position(|it| it == Some(false))?;
        let name = Symbol(&relation.params[relation.outputs[place]].name);
        let [here, there] =
            [other, asserted].map(|example| example.outputs[place].iter().map(value).collect::<String>());
        format!("this one asks for {name} = {here}, and another for {name} = {there}")
    };
    let names: Vec<&Name> = relation.input_params().map(|param| &param.name).collect();
    let finding = Finding::new(Code::Overlap, other.span, format!("two examples for {term} contradict each other"))
        .with_note(given(&equations(names.into_iter().zip(inputs))) + &claim)
        .with_related(asserted.span, "the other example");
    Some(finding.with_help("a term gives one result for one input, so none meets both"))
}
