use std::sync::Arc;

use semlens_language::{Answer, Fault, FaultKind, Language, RelationId};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::excerpt;
use super::value::read_record;

/// The most that is kept of a reason that a reply gives.
const MAX_REASON_CHARS: usize = 500;

/// What one line of an interpreter's standard output is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    /// The awaited reply. A faulty one is an `Answer::Error`, as yet without its request.
    Reply(Answer),
    /// A reply that is not to the awaited request, with the id that it has.
    Misplaced(String),
    /// No reply at all, such as a debug print.
    Stray,
}

#[derive(Deserialize)]
struct Members<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    outputs: Option<&'a RawValue>,
    #[serde(borrow)]
    undefined: Option<&'a RawValue>,
    #[serde(borrow)]
    gave_up: Option<&'a RawValue>,
    #[serde(borrow)]
    error: Option<&'a RawValue>,
    #[serde(borrow)]
    term: Option<&'a RawValue>,
}

/// Reads a line, without its end, while the reply to request `id` for `relation` is awaited.
pub fn read_line(language: &Language, relation: RelationId, id: u64, line: &[u8]) -> Line {
    let (text, is_utf8) = match std::str::from_utf8(line) {
        Ok(text) => (text.into(), true),
        Err(_) => (String::from_utf8_lossy(line), false),
    };
    // A debug print without a line end, or a byte order mark, may stand before the reply.
    let starts = [text.find('{'), text.rfind("{\"id\"")];
    let members = starts.iter().flatten().find_map(|&start| Some((start, serde_json::from_str(&text[start..]).ok()?)));
    let Some((start, members)): Option<(_, Members)> = members else {
        return if begins_like_reply(&text, id) { malformed("is not valid JSON", &text) } else { Line::Stray };
    };
    let kinds = [members.outputs, members.undefined, members.gave_up, members.error].iter().flatten().count();
    let is_awaited = members.id.is_some_and(|found| found.get().parse() == Ok(id));
    let is_alone = text[..start].trim_start_matches('\u{feff}').trim().is_empty();
    match kinds {
        0 if members.term.is_some() || !is_awaited || !is_alone => Line::Stray,
        0 => malformed(r#"has none of "outputs", "undefined", "gave_up" and "error""#, &text),
        _ if !is_awaited => {
            members.id.filter(|_| is_alone).map_or(Line::Stray, |found| Line::Misplaced(excerpt(found.get(), 40)))
        }
        1 if members.outputs.is_some() && !is_utf8 && text[start..].contains('\u{fffd}') => {
            malformed("is not valid UTF-8", &text)
        }
        1 => Line::Reply(answer(language, relation, &members)),
        _ => malformed(r#"has more than one of "outputs", "undefined", "gave_up" and "error""#, &text),
    }
}

fn answer(language: &Language, relation: RelationId, members: &Members) -> Answer {
    let reason = |json: &RawValue| {
        let text = serde_json::from_str(json.get()).unwrap_or_else(|_| json.get().to_owned());
        excerpt(&text, MAX_REASON_CHARS)
    };
    let relation = language.relation(relation);
    match *members {
        Members { outputs: Some(json), .. } => match read_record(language, &relation.params, &relation.outputs, json) {
            Ok(outputs) => Answer::Outputs(outputs),
            Err(flaw) => error(flaw.kind, format!("the interpreter's reply {}", flaw.text)),
        },
        Members { undefined: Some(why), .. } => Answer::Undefined(reason(why).into()),
        Members { gave_up: Some(why), .. } => Answer::GaveUp(reason(why).into()),
        Members { error: why, .. } => {
            let why = why.map(reason).unwrap_or_default();
            error(FaultKind::Reported, format!("the interpreter reported an error: {why}"))
        }
    }
}

/// Whether a line that is not JSON was still meant as the reply, as one with `NaN` in it is.
fn begins_like_reply(text: &str, id: u64) -> bool {
    let Some(rest) = text.strip_prefix("{\"id\"") else { return false };
    let rest = rest.trim_start_matches([' ', ':']);
    rest.strip_prefix(&format!("{id},")).is_some_and(|rest| !rest.contains("\"relation\""))
}

fn malformed(problem: &str, line: &str) -> Line {
    Line::Reply(error(FaultKind::Protocol, format!("the interpreter's reply {problem}: {}", excerpt(line, 100))))
}

fn error(kind: FaultKind, message: String) -> Answer {
    Answer::Error(Arc::new(Fault { kind, message, request: None, stderr: String::new() }))
}
