use crate::lexer::{Lexed, Token, TokenKind};
use crate::{ErrorKind, LineIndex, SyntaxError};

/// Makes the parentheses balance.
pub(crate) fn balance(text: &str, _lines: &LineIndex, lexed: &mut Lexed) {
    let mut open = Vec::new();
    for token in &lexed.tokens {
        match token.kind {
            TokenKind::Open => open.push(token.span()),
            TokenKind::Close if open.pop().is_none() => {
                lexed.errors.push(SyntaxError::new(token.span(), "this `)` closes nothing").kind(ErrorKind::Unbalanced))
            }
            _ => {}
        }
    }
    if let Some(&span) = open.last() {
        lexed.errors.push(SyntaxError::new(span, "this `(` is never closed").kind(ErrorKind::Unbalanced));
    }
    let end = text.len() as u32;
    lexed.tokens.extend(open.iter().map(|_| Token { kind: TokenKind::Close, start: end, end }));
}
