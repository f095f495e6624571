use crate::Span;

/// Where the lines of a text start. LF, CRLF and CR each end a line. Lines count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    /// Each line without its line end.
    lines: Vec<Span>,
    line_end: &'static str,
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let bytes = text.as_bytes();
        let mut lines = Vec::new();
        let mut line_end = None;
        let mut start = 0;
        while let Some(length) = bytes[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
            let end = start + length;
            let ending = match bytes[end..] {
                [b'\r', b'\n', ..] => "\r\n",
                [b'\r', ..] => "\r",
                _ => "\n",
            };
            line_end.get_or_insert(ending);
            lines.push(Span::new(start, end));
            start = end + ending.len();
        }
        lines.push(Span::new(start, text.len()));
        LineIndex { lines, line_end: line_end.unwrap_or("\n") }
    }

    /// The number of lines, which is at least 1.
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// The line that holds a byte.
    pub fn line(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    /// A line without its line end. Past the last line, the empty span at the end of the text.
    pub fn span(&self, line: usize) -> Span {
        self.lines.get(line).copied().unwrap_or_else(|| Span::empty(self.lines[self.lines.len() - 1].end))
    }

    /// The line of a byte, and its distance in bytes from the start of that line.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line, offset - self.lines[line].start)
    }

    /// The text's first line end, or LF if it has none.
    pub fn line_end(&self) -> &'static str {
        self.line_end
    }
}
