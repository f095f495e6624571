//! A document's text, and the only conversions between byte offsets and the client's positions.

use ropey::Rope;
use semlens_language::Span;
use tower_lsp::lsp_types::{Position, PositionEncodingKind, Range, TextDocumentContentChangeEvent};

/// What the client counts columns in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first that we know of those that a client offers.
    pub fn choose(offered: &[PositionEncodingKind]) -> Encoding {
        let known = |kind| [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|it| it.kind() == kind);
        offered.iter().cloned().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }
}

/// A clone is cheap, and later edits leave it as it is.
#[derive(Clone)]
pub struct Text {
    rope: Rope,
    encoding: Encoding,
}

impl Text {
    pub fn new(text: &str, encoding: Encoding) -> Text {
        Text { rope: Rope::from_str(text), encoding }
    }

    pub fn bytes(&self) -> usize {
        self.rope.len_bytes()
    }

    pub fn contents(&self) -> String {
        String::from(&self.rope)
    }

    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let span = self.span(range);
        let start = self.rope.byte_to_char(span.start);
        self.rope.remove(start..self.rope.byte_to_char(span.end));
        self.rope.insert(start, &change.text);
    }

    /// A position past the end of its line, or of the text, counts as that end. One within a character, as its start.
    pub fn offset(&self, position: Position) -> usize {
        let (line, column) = (position.line as usize, position.character as usize);
        let Some(slice) = self.rope.get_line(line) else { return self.bytes() };
        let line_end = slice.chars_at(slice.len_chars()).reversed().take_while(|c| matches!(c, '\r' | '\n')).count();
        let slice = slice.slice(..slice.len_chars() - line_end);
        let chars = match self.encoding {
            Encoding::Utf8 => slice.byte_to_char(column.min(slice.len_bytes())),
            Encoding::Utf16 => slice.utf16_cu_to_char(column.min(slice.len_utf16_cu())),
            Encoding::Utf32 => column.min(slice.len_chars()),
        };
        self.rope.line_to_byte(line) + slice.char_to_byte(chars)
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.bytes());
        let line = self.rope.byte_to_line(offset);
        let column = self.units(offset) - self.units(self.rope.line_to_byte(line));
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// How many of the client's units come before a byte.
    fn units(&self, offset: usize) -> usize {
        match self.encoding {
            _ if self.rope.len_chars() == self.bytes() => offset,
            Encoding::Utf8 => offset,
            Encoding::Utf16 => self.rope.char_to_utf16_cu(self.rope.byte_to_char(offset)),
            Encoding::Utf32 => self.rope.byte_to_char(offset),
        }
    }
}
