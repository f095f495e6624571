//! A production's rule in full, with the evidence for it.

use semlens_ide::render;
use semlens_language::print::{self, Layout};
use semlens_language::read::{Obstacle, RuleState};
use semlens_language::{Rule, RuleId};
use semlens_lint::Analysis;
use semlens_session::{RuleReport, State};

use super::page::Page;

/// The columns that a hover shows without wrapping.
const WIDTH: usize = 72;
/// The most characters of a rule in each of its forms.
const LENGTH: usize = 8000;
/// The bytes of a written rule past which its start would say little, and laying it out would take long.
const LONGEST_CASE: usize = 64 << 10;

pub fn describe(page: &mut Page, analysis: &Analysis, status: &RuleReport) {
    let (language, id) = (analysis.language(), status.id);
    let declaration = analysis.source().tree.slice(analysis.source().production(id).span);
    let declaration = declaration.split_whitespace().collect::<Vec<_>>().join(" ");
    page.heading(&declaration, "under", &language.relation(id.relation).name);
    let draw = |page: &mut Page, rule: &Rule| {
        page.code("text", &render::shorten(&render::inference_text(language, id, rule, WIDTH), LENGTH));
        let text = print::case_with_helpers(language, id, rule, &Layout { width: WIDTH, ..Layout::default() });
        page.paragraph("As SemGuS:");
        page.code("semgus", &render::shorten(&text, LENGTH));
    };
    page.paragraph(&evidence(analysis, status));
    match is_too_long(analysis, id) {
        true => page.paragraph("It is too long to show here."),
        false => status.shown(language).into_iter().for_each(|rule| draw(page, rule)),
    }
    if let (State::Mismatch, Some(learned)) = (status.state, &status.learned) {
        page.paragraph("The interpreter behaves as:");
        draw(page, learned);
    }
}

pub fn is_too_long(analysis: &Analysis, id: RuleId) -> bool {
    analysis.source().case(id).is_some_and(|case| case.span.len() > LONGEST_CASE)
}

/// The rule that is shown for a production, on one line.
pub fn summary(analysis: &Analysis, status: &RuleReport, length: usize) -> Option<String> {
    let rule = status.shown(analysis.language())?;
    Some(match is_too_long(analysis, status.id) {
        true => "too long to show".into(),
        false => render::hint(analysis.language(), status.id, rule, length),
    })
}

fn evidence(analysis: &Analysis, status: &RuleReport) -> String {
    let runs = match status.stats.agreeing {
        1 => "1 run".to_owned(),
        count => format!("{count} runs"),
    };
    if let RuleState::NotRunnable(obstacle) = analysis.source().rule_state(status.id) {
        let why = match obstacle {
            Obstacle::Error => "it has an error",
            Obstacle::Unsupported => "it uses something that semlens cannot evaluate",
            Obstacle::Undetermined => "nothing determines one of its variables",
            Obstacle::Implicit => "it does not say how to compute one of its variables",
        };
        return format!("The written rule cannot be run: {why}.");
    }
    match status.state {
        State::Learned => format!("Learned: it agrees with the interpreter on {runs}."),
        State::Agrees => format!("The written rule agrees with the interpreter on {runs}."),
        State::Mismatch => "The written rule disagrees with the interpreter.".into(),
        State::Unsolved if status.is_failing => "The interpreter fails on this production, or lacks it.".into(),
        State::Unsolved if status.written => "The written rule could not be tested.".into(),
        State::Unsolved => "No rule was found.".into(),
        State::Running if !status.written && status.learned.is_some() => "Stale: a new rule is being learned.".into(),
        State::Stale => "Stale: this has not been tested since the last change.".into(),
        State::Queued | State::Running if status.written => "The written rule is being tested.".into(),
        State::Queued | State::Running => "Its rule is being learned.".into(),
        State::Unchecked if status.written => "The written rule has not been tested against an interpreter.".into(),
        State::Unchecked => "No rule is written, and none has been learned.".into(),
    }
}
