use semlens_ide::{self as ide, CaseCompletion, Class, Completion, render};
use semlens_language::read::SymbolKind;
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionOptions, InsertTextFormat, Position, TextEdit,
};

use super::Context;

/// Editors start completion by themselves only in what they take for a word.
pub fn options() -> CompletionOptions {
    CompletionOptions { trigger_characters: Some(["(", "$", ":"].map(String::from).into()), ..Default::default() }
}

pub fn completion(context: &Context, position: Position) -> Vec<CompletionItem> {
    let text = &context.snapshot.text;
    let found = ide::complete(context.snapshot.analysis.source(), text.offset(position));
    let range = text.range(found.span);
    // A quoted symbol may span lines, and a completion's range may not.
    let items = found.items.into_iter().filter(|_| range.start.line == range.end.line);
    let item = |(rank, Completion { text, class, detail }): (usize, Completion)| CompletionItem {
        label: render::plain(&text),
        kind: Some(kind(class)),
        detail: Some(render::plain(&detail)).filter(|detail| !detail.is_empty()),
        sort_text: Some(format!("{rank:07}")),
        text_edit: Some(TextEdit::new(range, text).into()),
        ..CompletionItem::default()
    };
    let case = |CaseCompletion { production, pattern, before, after }| {
        let is_snippet = context.editor.abilities.snippets;
        let escaped = before.replace('\\', "\\\\").replace('$', "\\$");
        let text = if is_snippet { format!("{escaped}$0{after}") } else { before + after };
        CompletionItem {
            label: render::plain(&format!("({pattern} …)")),
            kind: Some(CompletionItemKind::SNIPPET),
            detail: Some("a case".into()),
            filter_text: Some(production),
            sort_text: Some("0".into()),
            insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, text).into()),
            ..CompletionItem::default()
        }
    };
    let cases = ide::complete_cases(context.snapshot.analysis.source(), text.offset(position)).into_iter();
    cases.filter(|_| range.start.line == range.end.line).map(case).chain(items.enumerate().map(item)).collect()
}

/// Only kinds that every client knows.
fn kind(class: Class) -> CompletionItemKind {
    match class {
        Class::Declared(SymbolKind::TermType) => CompletionItemKind::ENUM,
        Class::Declared(SymbolKind::Sort) | Class::Sort => CompletionItemKind::CLASS,
        Class::Declared(SymbolKind::Production | SymbolKind::Constructor) => CompletionItemKind::CONSTRUCTOR,
        Class::Declared(SymbolKind::Selector) => CompletionItemKind::FIELD,
        Class::Declared(SymbolKind::Relation | SymbolKind::Function) | Class::Operator => CompletionItemKind::FUNCTION,
        Class::Declared(SymbolKind::Parameter | SymbolKind::Variable) => CompletionItemKind::VARIABLE,
        Class::Keyword => CompletionItemKind::KEYWORD,
        Class::Truth | Class::Number | Class::String | Class::Comment => CompletionItemKind::VALUE,
    }
}
