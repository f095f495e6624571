//! `missing-modes`: a relation that does not say which parameters are inputs and which are outputs.

use semlens_ide::{Code, Finding, TextEdit};
use semlens_language::print::Symbol;
use semlens_language::read::{Modes, Source};
use semlens_language::{Param, RelationId};
use semlens_syntax::Span;

use super::words::list;

/// Past this many relations, no finding carries the edits of all the others.
const MANY: usize = 100;

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let language = &source.language;
    let inferred = |id: &RelationId| {
        let relation = source.relation(*id);
        relation.modes == Modes::Inferred && relation.case_list.is_some()
    };
    let lacking: Vec<RelationId> = language.relation_ids().filter(inferred).collect();
    let everywhere: Vec<TextEdit> = lacking.iter().flat_map(|&id| write_down(source, id)).collect();
    let describe = |&id: &RelationId| {
        let relation = language.relation(id);
        let name = Symbol(&relation.name);
        let (inputs, outputs) = (role(relation.input_params(), "input"), role(relation.output_params(), "output"));
        let finding =
            Finding::new(Code::MissingModes, source.relation(id).name, format!("{name} has no :input and :output"))
                .with_note(format!("from how its parameters are used, it has {inputs}, and {outputs}"))
                .with_help(format!("if that is right, write it down: (! (match …){})", attributes(source, id)))
                .with_fix(format!("Write down the modes of {name}"), write_down(source, id));
        match lacking.len() {
            2..=MANY => finding.with_fix("Write down the modes of all relations", everywhere.clone()),
            _ => finding,
        }
    };
    lacking.iter().map(describe).collect()
}

fn role<'a>(params: impl ExactSizeIterator<Item = &'a Param>, role: &str) -> String {
    match params.len() {
        0 => format!("no {role}"),
        count => format!("the {role}{} {}", if count == 1 { "" } else { "s" }, list(params.map(|param| &param.name))),
    }
}

/// ` :input (x) :output (r)`, with each name spelled as in the signature.
fn attributes(source: &Source, id: RelationId) -> String {
    let (relation, params) = (source.language.relation(id), &source.relation(id).params);
    let names =
        |places: &[usize]| places.iter().map(|&at| source.tree.slice(params[at].name)).collect::<Vec<_>>().join(" ");
    format!(" :input ({}) :output ({})", names(&relation.inputs), names(&relation.outputs))
}

fn write_down(source: &Source, id: RelationId) -> Vec<TextEdit> {
    let insert = |at: usize, text: String| TextEdit { span: Span::empty(at), text };
    let relation = source.relation(id);
    let annotation = source.tree.find(relation.body).filter(|_| relation.annotated);
    match annotation.and_then(|body| body.children().last()) {
        Some(last) => vec![insert(last.span().end, attributes(source, id))],
        None => {
            vec![insert(relation.body.start, "(! ".into()), insert(relation.body.end, attributes(source, id) + ")")]
        }
    }
}
