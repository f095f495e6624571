use crate::{ErrorKind, Kind, Span, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Open,
    Close,
    Atom(Kind),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn span(self) -> Span {
        Span::new(self.start as usize, self.end as usize)
    }

    /// What it adds to the depth.
    pub fn step(self) -> isize {
        match self.kind {
            TokenKind::Open => 1,
            TokenKind::Close => -1,
            TokenKind::Atom(_) => 0,
        }
    }
}

#[derive(Default)]
pub(crate) struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub errors: Vec<SyntaxError>,
    /// Whether a string or quoted symbol is never closed.
    is_cut: bool,
}

const BOM: &str = "\u{feff}";

/// Whether a name can be written without bars.
pub fn is_simple_symbol(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && !name.bytes().any(is_delimiter)
        && classify(name) == Kind::Symbol
}

/// A string may span lines, so one missing quote turns the rest of a file inside out. When that happens, reading
/// again with strings held to one line finds the quote at fault.
pub(crate) fn lex(text: &str) -> Lexed {
    let lexed = lex_with(text, true);
    if lexed.is_cut { lex_with(text, false) } else { lexed }
}

fn lex_with(text: &str, multiline: bool) -> Lexed {
    let bytes = text.as_bytes();
    let mut lexed = Lexed::default();
    let mut at = if text.starts_with(BOM) { BOM.len() } else { 0 };
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        let kind = match byte {
            _ if byte.is_ascii_whitespace() => continue,
            b'(' => TokenKind::Open,
            b')' => TokenKind::Close,
            b';' => {
                at = find(bytes, at, is_line_end);
                lexed.comments.push(Span::new(start, at));
                continue;
            }
            b'#' if bytes.get(at) == Some(&b'|') => {
                at = text[at + 1..].find("|#").map(|length| at + length + 3).unwrap_or_else(|| {
                    let error = SyntaxError::new(Span::new(start, start + 2), "this comment is never closed");
                    lexed.errors.push(error.help("end it with `|#`").kind(ErrorKind::Unbalanced));
                    text.len()
                });
                lexed.comments.push(Span::new(start, at));
                continue;
            }
            b'"' | b'|' => match closing_quote(bytes, at, byte, multiline) {
                Ok(end) => {
                    at = end;
                    TokenKind::Atom(if byte == b'"' { Kind::String } else { Kind::Symbol })
                }
                Err(end) => {
                    at = end;
                    let what = if byte == b'"' { "string" } else { "quoted symbol" };
                    let error = SyntaxError::new(Span::new(start, at), format!("this {what} is never closed"));
                    lexed
                        .errors
                        .push(error.help(format!("end it with `{}`", byte as char)).kind(ErrorKind::Unbalanced));
                    lexed.is_cut = true;
                    TokenKind::Atom(Kind::Invalid)
                }
            },
            _ => {
                at = find(bytes, at, is_delimiter);
                // In `name#| comment |#` the hash belongs to the comment.
                if bytes.get(at) == Some(&b'|') && bytes[at - 1] == b'#' {
                    at -= 1;
                }
                let kind = classify(&text[start..at]);
                if kind == Kind::Invalid {
                    lexed.errors.push(invalid(&text[start..at], Span::new(start, at)));
                }
                TokenKind::Atom(kind)
            }
        };
        lexed.tokens.push(Token { kind, start: start as u32, end: at as u32 });
    }
    lexed
}

/// The offset after the closing quote, or else the offset at which the search gave up.
fn closing_quote(bytes: &[u8], mut at: usize, quote: u8, multiline: bool) -> Result<usize, usize> {
    loop {
        at = find(bytes, at, |byte| byte == quote || !multiline && is_line_end(byte));
        match bytes[at..] {
            [b'"', b'"', ..] => at += 2,
            [byte, ..] if byte == quote => return Ok(at + 1),
            _ => return Err(at),
        }
    }
}

fn find(bytes: &[u8], from: usize, stop: impl Fn(u8) -> bool) -> usize {
    bytes[from..].iter().position(|&byte| stop(byte)).map_or(bytes.len(), |length| from + length)
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_delimiter(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'(' | b')' | b';' | b'"' | b'|')
}

/// Letters outside ASCII are allowed, which SMT-LIB would have one quote.
fn is_symbol_char(c: char) -> bool {
    match c {
        '~' | '!' | '@' | '$' | '%' | '^' | '&' | '*' | '_' | '-' | '+' | '=' | '<' | '>' | '.' | '?' | '/' => true,
        _ => c.is_ascii_alphanumeric() || !(c.is_ascii() || c.is_whitespace() || c.is_control() || c == '\u{feff}'),
    }
}

fn classify(word: &str) -> Kind {
    let digits = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
    match word.as_bytes() {
        [b'0'..=b'9', ..] => match word.split_once('.') {
            None if digits(word, 10) => Kind::Numeral,
            Some((whole, fraction)) if digits(whole, 10) && digits(fraction, 10) => Kind::Decimal,
            // SMT-LIB has no such names, but the reference SemGuS parser takes `1st` and `2k+1`.
            _ if word.chars().all(is_symbol_char) => Kind::Symbol,
            _ => Kind::Invalid,
        },
        [b'#', b'x', ..] if digits(&word[2..], 16) => Kind::Hexadecimal,
        [b'#', b'b', ..] if digits(&word[2..], 2) => Kind::Binary,
        [b':', _, ..] if word[1..].chars().all(is_symbol_char) => Kind::Keyword,
        _ if word.chars().all(is_symbol_char) => Kind::Symbol,
        _ => Kind::Invalid,
    }
}

fn invalid(word: &str, span: Span) -> SyntaxError {
    match word.chars().find(|&c| !is_symbol_char(c)) {
        Some('#') if word.starts_with('#') => SyntaxError::new(span, "this is not a bit-vector literal")
            .help("write `#b` and binary digits, or `#x` and hexadecimal digits"),
        Some(c) => {
            let shown = if c.is_ascii_graphic() { format!("`{c}`") } else { format!("U+{:04X}", c as u32) };
            SyntaxError::new(span, format!("a name cannot hold the character {shown}"))
                .help("remove it, or put the name between bars, as in `|a name|`")
        }
        None => SyntaxError::new(span, "this is not a name"),
    }
}
