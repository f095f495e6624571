//! A production's rule in full, with the evidence for it.

use std::sync::Arc;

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
    for note in notes(analysis, status) {
        if note.contains('\n') { page.code("text", &note) } else { page.paragraph(&note) }
    }
    match is_too_long(analysis, id) {
        true => page.paragraph("It is too long to show here."),
        false => {
            status.shown(language).filter(|_| candidate(status).is_none()).into_iter().for_each(|rule| draw(page, rule))
        }
    }
    if let Some((title, rule)) = proposal(status) {
        page.paragraph(&format!("{title}:"));
        draw(page, rule);
    }
}

/// The rule that a search has under test, for a production that has none in the file.
pub fn candidate(status: &RuleReport) -> Option<&Arc<Rule>> {
    status.candidate.as_ref().filter(|_| status.state == State::Running && !status.written)
}

/// A rule to show beside the production's own or for want of one, and its title.
pub fn proposal(status: &RuleReport) -> Option<(&'static str, &Rule)> {
    match (status.state, &status.skeleton) {
        (State::Mismatch, _) => Some(("The interpreter behaves as", status.learned.as_deref()?)),
        (_, Some(draft)) if draft.is_draft => Some(("The draft", &draft.rule)),
        _ => Some(("Under test", candidate(status)?)),
    }
}

/// What a good rule was tested on and how it was found, or what is known of a production without one. A note of several
/// lines is a table.
pub fn notes(analysis: &Analysis, status: &RuleReport) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(evidence) = &status.evidence {
        let listed = |title, all: &[String]| (!all.is_empty()).then(|| format!("{title}: {}.", all.join("; ")));
        notes.extend(
            listed("Tested on", &evidence.phrases()).into_iter().chain(listed("Not tested", &evidence.untested)),
        );
        let outputs = analysis.language().relation(status.id.relation).output_params();
        let mut found: Vec<(&str, Vec<&str>)> = Vec::new();
        for (output, technique) in outputs.zip(&status.techniques).filter_map(|(it, by)| Some((&*it.name, (*by)?))) {
            match found.iter_mut().find(|(other, _)| *other == technique) {
                Some((_, outputs)) => outputs.push(output),
                None => found.push((technique, vec![output])),
            }
        }
        let found: Vec<_> =
            found.iter().map(|(technique, outputs)| format!("{technique} ({})", outputs.join(", "))).collect();
        notes.extend(listed("Found by", &found).filter(|_| !status.written));
    }
    if let Some(finding) = &status.finding {
        let help = finding.help.iter().map(|help| format!("help: {help}"));
        notes.extend([&finding.message].into_iter().chain(&finding.notes).cloned().chain(help));
    }
    notes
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
        State::Unsolved => "Unsolved.".into(),
        State::Running if candidate(status).is_some() => {
            "A rule is under test, and can be accepted once it has passed.".into()
        }
        State::Running if !status.written && status.learned.is_some() => "Stale: a new rule is being learned.".into(),
        State::Stale => "Stale: this has not been tested since the last change.".into(),
        State::Queued | State::Running if status.written => "The written rule is being tested.".into(),
        State::Queued | State::Running => "Its rule is being learned.".into(),
        State::Unchecked if status.written => "The written rule has not been tested against an interpreter.".into(),
        State::Unchecked => "No rule is written, and none has been learned.".into(),
    }
}
