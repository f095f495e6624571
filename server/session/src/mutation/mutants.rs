//! Plants one wrong operator, constant or variable in a rule.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use semlens_ide::{TextEdit, edit};
use semlens_language::read::{RuleState, Source};
use semlens_language::{Language, Query, RuleId, Sort};
use semlens_lint::Analysis;
use semlens_syntax::Sexp;
use semlens_synth::Generator;

pub const FUEL: usize = 200;
/// How many random runs must fail to tell a mutant from the original before it counts as the same.
const TRIES: usize = 2000;

/// Operators that are easily taken for each other.
const FAMILIES: &[&[&str]] = &[
    &["+", "-", "*"],
    &["div", "mod"],
    &["<", "<=", ">", ">="],
    &["=", "distinct"],
    &["and", "or"],
    &["true", "false"],
    &["bvadd", "bvsub", "bvmul"],
    &["bvand", "bvor", "bvxor"],
    &["bvudiv", "bvurem"],
    &["bvshl", "bvlshr"],
    &["bvnot", "bvneg"],
    &["bvult", "bvule", "bvugt", "bvuge"],
];

/// What may be written in the place of a form. Some of it is ill-sorted.
fn slips(form: Sexp, variables: &[Vec<&str>]) -> Vec<String> {
    let text = form.text();
    if form.head() == Some("not") {
        return form.children().skip(1).map(|operand| operand.text().into()).collect();
    }
    if let (Some("store"), [_, array, key, value]) = (form.head(), &*form.items()) {
        return vec![format!("(store {} {} {})", array.text(), value.text(), key.text())];
    }
    if let Ok(number) = text.parse::<u64>() {
        return vec![(number + 1).to_string()];
    }
    if let Some(start) = text.get(..text.len() - 1).filter(|_| text.starts_with('#')) {
        return vec![format!("{start}{}", if text.ends_with('0') { 1 } else { 0 })];
    }
    let family = FAMILIES
        .iter()
        .copied()
        .chain(variables.iter().map(Vec::as_slice))
        .find(|family| family.contains(&text))
        .unwrap_or_default();
    let next = family.iter().cycle().skip_while(|member| **member != text).nth(1);
    next.map(|next| if *next == text { format!("(- {text})") } else { next.to_string() }).into_iter().collect()
}

/// The inputs and children that a rule may read, in groups of one sort.
fn variables(source: &Source, id: RuleId) -> Vec<Vec<&str>> {
    let inputs = source.language.relation(id.relation).input_params().map(|param| (&param.name, &param.sort));
    let children = source.case(id).unwrap().variables.iter().zip(&source.language.production(id).children);
    let mut groups: BTreeMap<&Sort, Vec<&str>> = BTreeMap::new();
    inputs.chain(children).for_each(|(name, sort)| groups.entry(sort).or_default().push(name));
    groups.into_values().collect()
}

/// Each edit to the rule's text that may make a mutant.
fn edits(source: &Source, id: RuleId) -> Vec<TextEdit> {
    let variables = variables(source, id);
    let clauses = source.case(id).unwrap().clauses.iter().map(|clause| source.tree.find(clause.span).unwrap());
    let mut edits = Vec::new();
    for form in clauses.flat_map(Sexp::descendants) {
        edits.extend(slips(form, &variables).into_iter().map(|text| TextEdit { span: form.span(), text }));
        // A rule such as `r = x` has no operator or constant of its own.
        if let (Some("="), [_, _, value]) = (form.head(), &*form.items()) {
            let wrap = |op| TextEdit { span: value.span(), text: format!("({op} {})", value.text()) };
            edits.extend(["-", "not", "bvnot"].map(wrap));
        }
    }
    edits
}

/// A run on which the two differ, if one turns up.
pub fn random_difference(original: &Language, mutant: &Language, id: RuleId) -> Option<Query> {
    // Values are drawn around the constants of both.
    let both = Language { constants: [&original.constants[..], &mutant.constants].concat(), ..original.clone() };
    let mut terms = Generator::new(&both, |_| true, 1);
    let differs = |query: &Query| original.run(query, FUEL).contradicts(&mutant.run(query, FUEL));
    (0..TRIES).filter_map(|_| terms.query(id)).find(differs)
}

pub struct Mutant {
    pub analysis: Analysis,
    /// What was changed, for a failure's message.
    pub change: String,
}

/// The mutants of one rule that are well formed and can be run, in a seeded order.
pub fn mutants(source: &Source, id: RuleId) -> impl Iterator<Item = Mutant> {
    let mut edits = edits(source, id);
    edits.shuffle(&mut Pcg64Mcg::seed_from_u64(id.production as u64));
    edits.into_iter().filter_map(move |change| {
        let analysis = Analysis::new(edit::apply(source.text(), std::slice::from_ref(&change)));
        let runs = !analysis.source().has_errors() && analysis.source().rule_state(id) == RuleState::Runnable;
        let (name, old) = (&source.language.production(id).name, source.tree.slice(change.span));
        let change = format!("{name}: {} for {old} at byte {}", change.text, change.span.start);
        runs.then_some(Mutant { analysis, change })
    })
}
