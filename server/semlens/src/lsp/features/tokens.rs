//! Semantic tokens.

use semlens_ide::{self as ide, Class};
use semlens_language::Span;
use semlens_language::read::SymbolKind;
use tower_lsp::lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokens,
    SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions,
};

use super::Context;

static TYPES: [Type; 11] = [
    Type::TYPE,
    Type::ENUM_MEMBER,
    Type::PROPERTY,
    Type::FUNCTION,
    Type::PARAMETER,
    Type::VARIABLE,
    Type::KEYWORD,
    Type::OPERATOR,
    Type::NUMBER,
    Type::STRING,
    Type::COMMENT,
];

pub fn options() -> SemanticTokensOptions {
    let token_modifiers = vec![SemanticTokenModifier::DECLARATION, SemanticTokenModifier::DEFAULT_LIBRARY];
    SemanticTokensOptions {
        legend: SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers },
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

/// Those in a range, or else all.
pub fn tokens(context: &Context, range: Option<Range>) -> SemanticTokens {
    let text = &context.snapshot.text;
    let span = range.map_or(Span::new(0, text.bytes()), |range| text.span(range));
    let mut found = ide::highlights(context.snapshot.analysis.source(), span);
    if context.editor.abilities.highlights_syntax {
        // The editor's own grammar tells these apart more finely.
        found.retain(|it| matches!(it.class, Class::Declared(_) | Class::Sort | Class::Operator));
    }
    let mut previous = Position::default();
    let token = |highlight: ide::Highlight| {
        let Range { start, end } = text.range(highlight.span);
        let before = std::mem::replace(&mut previous, start);
        let is_built_in = matches!(highlight.class, Class::Sort | Class::Operator);
        SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: TYPES.iter().position(|it| *it == token_type(highlight.class)).unwrap_or_default() as u32,
            token_modifiers_bitset: u32::from(highlight.is_declaration) | u32::from(is_built_in) << 1,
        }
    };
    SemanticTokens { result_id: None, data: found.into_iter().map(token).collect() }
}

fn token_type(class: Class) -> Type {
    match class {
        Class::Declared(SymbolKind::TermType | SymbolKind::Sort) | Class::Sort => Type::TYPE,
        Class::Declared(SymbolKind::Production | SymbolKind::Constructor) => Type::ENUM_MEMBER,
        Class::Declared(SymbolKind::Selector) => Type::PROPERTY,
        Class::Declared(SymbolKind::Relation | SymbolKind::Function) => Type::FUNCTION,
        Class::Declared(SymbolKind::Parameter) => Type::PARAMETER,
        Class::Declared(SymbolKind::Variable) => Type::VARIABLE,
        Class::Keyword | Class::Truth => Type::KEYWORD,
        Class::Operator => Type::OPERATOR,
        Class::Number => Type::NUMBER,
        Class::String => Type::STRING,
        Class::Comment => Type::COMMENT,
    }
}
