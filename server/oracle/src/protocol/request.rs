use std::io::Write;

use semlens_language::{Language, Node, Query, Value, View};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::value::{read_record, read_value};

/// A query as a request without an id: `{"relation":…,"term":…,"inputs":…}`.
pub fn encode_query(language: &Language, query: &Query) -> String {
    let mut out = vec![b'{'];
    write_members(&mut out, language, query);
    String::from_utf8_lossy(&out).into_owned()
}

/// The query that a request spells, if it is a well-sorted one of this language.
pub fn decode_query(language: &Language, json: &str) -> Option<Query> {
    #[derive(Deserialize)]
    struct Request<'a> {
        relation: String,
        #[serde(borrow)]
        term: &'a RawValue,
        #[serde(borrow)]
        inputs: &'a RawValue,
    }
    let request: Request = serde_json::from_str(json).ok()?;
    let id = language.relation_named(&request.relation)?;
    let relation = language.relation(id);
    let term = read_value(language, &relation.params[relation.subject].sort, request.term).ok()?;
    let inputs = read_record(language, &relation.params, &relation.inputs, request.inputs).ok()?;
    Some(Query { relation: id, term: term.as_node()?.clone(), inputs })
}

/// Appends one request, with its line end.
pub(crate) fn write_request(out: &mut Vec<u8>, language: &Language, id: u64, query: &Query) {
    out.extend_from_slice(b"{\"id\":");
    write_json(out, &id);
    out.push(b',');
    write_members(out, language, query);
    out.push(b'\n');
}

fn write_members(out: &mut Vec<u8>, language: &Language, query: &Query) {
    let relation = language.relation(query.relation);
    out.extend_from_slice(b"\"relation\":");
    write_string(out, &relation.name);
    out.extend_from_slice(b",\"term\":");
    write_node(out, &query.term);
    out.extend_from_slice(b",\"inputs\":{");
    for (place, (param, value)) in relation.input_params().zip(query.inputs.iter()).enumerate() {
        out.extend((place > 0).then_some(b','));
        write_string(out, &param.name);
        out.push(b':');
        write_value(out, value);
    }
    out.extend_from_slice(b"}}");
}

fn write_node(out: &mut Vec<u8>, node: &Node) {
    out.push(b'[');
    write_string(out, node.constructor());
    for field in node.fields() {
        out.push(b',');
        write_value(out, field);
    }
    out.push(b']');
}

fn write_value(out: &mut Vec<u8>, value: &Value) {
    match value.view() {
        View::Bool(truth) => write_json(out, &truth),
        View::Int(number) => match i64::try_from(number) {
            Ok(small) => write_json(out, &small),
            Err(_) => _ = write!(out, "{number}"),
        },
        View::BitVec(vector) => match u64::try_from(vector.bits()) {
            Ok(small) => write_json(out, &small),
            Err(_) => _ = write!(out, "{}", vector.bits()),
        },
        View::String(text) => write_string(out, text),
        View::Node(node) => write_node(out, node),
        View::Float(_, bits) => write_json(out, &bits),
        View::Rounding(mode) => write_string(out, mode.name()),
        View::Real(number) => _ = write!(out, "\"{number}\""),
        View::Seq(_, items) => {
            out.push(b'[');
            for (place, item) in items.iter().enumerate() {
                out.extend((place > 0).then_some(b','));
                write_value(out, item);
            }
            out.push(b']');
        }
        View::Array(array) => {
            out.extend_from_slice(b"{\"default\":");
            write_value(out, array.default_value());
            out.extend_from_slice(b",\"entries\":[");
            for (place, (key, value)) in array.entries().iter().enumerate() {
                out.extend_from_slice(if place > 0 { b",[" } else { b"[" });
                write_value(out, key);
                out.push(b',');
                write_value(out, value);
                out.push(b']');
            }
            out.extend_from_slice(b"]}");
        }
    }
}

fn write_string(out: &mut Vec<u8>, text: &str) {
    // JSON allows these raw, but the line readers of several languages split at them.
    const LINE_BREAKS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];
    let start = out.len();
    write_json(out, text);
    if !text.is_ascii() && text.contains(LINE_BREAKS) {
        let json = String::from_utf8_lossy(&out.split_off(start)).into_owned();
        let escape = |json: String, raw: char| json.replace(raw, &format!("\\u{:04x}", u32::from(raw)));
        out.extend_from_slice(LINE_BREAKS.into_iter().fold(json, escape).as_bytes());
    }
}

fn write_json(out: &mut Vec<u8>, value: &(impl serde::Serialize + ?Sized)) {
    // Writing a scalar to memory cannot fail.
    let _ = serde_json::to_writer(out, value);
}
