//! Writes a rule that is not complete, and stubs for the functions that would complete it.

use std::sync::Arc;

use semlens_language::print::Symbol;
use semlens_language::{Expr, Function, RelationId, Rule, RuleId, Source, Span};

use super::{accept, definitions, style};
use crate::TextEdit;

/// Defines those of the stubs that the file lacks, before a relation. The body of each is a constant.
pub fn write_stubs(source: &Source, relation: RelationId, stubs: &[Arc<Function>]) -> Vec<TextEdit> {
    let (indent, end) = (style::indent(&source.tree), source.tree.lines().line_end());
    let define = |stub: &Arc<Function>| {
        let Expr::Const(value) = &stub.body else { return None };
        let params: Vec<_> = stub.params.iter().map(|it| format!("({} {})", Symbol(&it.name), it.sort)).collect();
        let (name, body) = (Symbol(&stub.name), value.smt(&source.language, &stub.result));
        let head = format!("(define-fun {name} ({}) {}", params.join(" "), stub.result);
        Some(format!("{head}{end}{indent}; a placeholder{end}{indent}{body}){end}{end}"))
    };
    let text: String = lacking(source, stubs).filter_map(define).collect();
    let span = Span::empty(definitions::heading(source, source.relation(relation).command.start));
    Vec::from_iter((!text.is_empty()).then_some(TextEdit { span, text }))
}

/// Writes a rule and the stubs that it calls. Unlike [`accept`], it keeps two stubs apart though their bodies are equal.
pub fn write_skeleton(source: &Source, id: RuleId, rule: &Rule, stubs: &[Arc<Function>]) -> Vec<TextEdit> {
    let mut with_stubs = source.clone();
    Arc::make_mut(&mut with_stubs.language).functions.extend(lacking(source, stubs).cloned());
    [write_stubs(source, id.relation, stubs), accept(&with_stubs, &[(id, rule)])].concat()
}

fn lacking<'a>(source: &'a Source, stubs: &'a [Arc<Function>]) -> impl Iterator<Item = &'a Arc<Function>> {
    stubs.iter().filter(|stub| source.language.functions.iter().all(|function| function.name != stub.name))
}
