//! Writes learned rules into the text, once they have held on a fresh start of the interpreter.

use semlens_ide::{TextEdit, edit};
use semlens_language::{Rule, RuleId};
use semlens_session::{Change, Results, Scrutiny, State};
use tower_lsp::lsp_types::MessageType;

use super::Context;
use crate::lsp::driver::Message;

pub const ACCEPT_ALL: &str = "Accept all learned rules";
pub const REPLACE_ALL: &str = "Replace all mismatched rules";

/// The learned rules of these productions, be they new or in place of a wrong one. `ids` are in order.
pub fn chosen<'a>(results: &'a Results, ids: &[RuleId]) -> Vec<(RuleId, &'a Rule)> {
    let rules = results.acceptable().into_iter().chain(results.replacements());
    rules.filter(|(id, _)| ids.binary_search(id).is_ok()).collect()
}

/// If the rules do not hold, the user is told why and they are learned again.
pub fn hold(context: &Context, rules: &[(RuleId, &Rule)], scrutiny: Scrutiny) -> bool {
    let Context { snapshot, session, editor, .. } = context;
    let Err(why) = session.confirm(&snapshot.analysis, rules, &editor.settings().options, scrutiny) else {
        return true;
    };
    editor.tell(MessageType::WARNING, &format!("No rule can be accepted yet: {why}."));
    context.send(Message::Disk(Change::Interpreter));
    false
}

/// `None` if a rule does not hold.
pub fn edits(context: &Context, rules: &[(RuleId, &Rule)]) -> Option<Vec<TextEdit>> {
    hold(context, rules, Scrutiny::Accepting).then(|| edit::accept(context.snapshot.analysis.source(), rules))
}

pub fn accept_all(context: &Context) -> Vec<TextEdit> {
    let results = context.session.results(&context.snapshot.analysis);
    let rules = results.acceptable();
    let wrong = match results.replacements().len() {
        0 => None,
        1 => Some("1 written rule disagrees".to_owned()),
        count => Some(format!("{count} written rules disagree")),
    };
    let wrong = wrong.map(|wrong| format!("{wrong} with the interpreter, which \"{REPLACE_ALL}\" mends."));
    let nothing = rules.is_empty().then_some("There is no learned rule to accept.");
    let news: Vec<&str> = [nothing, waiting(&results), wrong.as_deref()].into_iter().flatten().collect();
    if !news.is_empty() {
        context.editor.tell(MessageType::INFO, &news.join(" "));
    }
    edits(context, &rules).unwrap_or_default()
}

pub fn replace_all(context: &Context) -> Vec<TextEdit> {
    let results = context.session.results(&context.snapshot.analysis);
    let rules = results.replacements();
    if rules.is_empty() {
        let news = ["No mismatched rule has a learned one to replace it."].into_iter().chain(waiting(&results));
        context.editor.tell(MessageType::INFO, &news.collect::<Vec<_>>().join(" "));
    }
    edits(context, &rules).unwrap_or_default()
}

/// Why some productions are left out for now.
fn waiting(results: &Results) -> Option<&'static str> {
    let any = |states: &[State]| results.rules.iter().any(|status| states.contains(&status.state));
    match any(&[State::Queued, State::Running]) {
        true => Some("Some rules are still being learned and tested."),
        false => any(&[State::Stale]).then_some("A stale rule must be tested again first."),
    }
}
