use crate::lexer::{Token, TokenKind};
use crate::{ErrorKind, LineIndex, SyntaxError};

/// A change to one run of parentheses in a command.
#[derive(Clone, Copy, Debug)]
pub(super) struct Repair {
    pub action: Action,
    /// A place among the command's tokens.
    pub at: usize,
    pub count: usize,
    /// How many more lines it leaves at odds with their indentation than the best repair does.
    pub misfit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    CloseAfter,
    OpenBefore,
    /// Removes the token and those that follow it.
    Remove,
}

impl Repair {
    /// How unlikely it is to mend a fault at this token.
    pub fn distance(self, fault: usize) -> usize {
        let gap = if self.at <= fault { fault - self.at } else { 4 * (self.at - fault) };
        gap + 8 * self.misfit
    }

    /// Adds the command to `repaired`, balanced even where this repair is not enough. A new token has no width.
    pub fn apply(self, command: &[Token], repaired: &mut Vec<Token>) {
        let new = |kind, at| Token { kind, start: at, end: at };
        let (before, added, after) = match self.action {
            Action::CloseAfter => (self.at + 1, Some(new(TokenKind::Close, command[self.at].end)), self.at + 1),
            Action::OpenBefore => (self.at, Some(new(TokenKind::Open, command[self.at].start)), self.at),
            Action::Remove => (self.at, None, self.at + self.count),
        };
        let added = added.into_iter().cycle().take(self.count);
        let mut depth = 0usize;
        for token in command[..before].iter().copied().chain(added).chain(command[after..].iter().copied()) {
            if let Some(next) = depth.checked_add_signed(token.step()) {
                depth = next;
                repaired.push(token);
            }
        }
        repaired.extend(std::iter::repeat_n(new(TokenKind::Close, command[command.len() - 1].end), depth));
    }

    pub fn error(self, command: &[Token], lines: &LineIndex) -> SyntaxError {
        let (token, count) = (command[self.at], self.count);
        let missing = |paren| if count == 1 { format!("a `{paren}` is") } else { format!("{count} `{paren}` are") };
        let error = match self.action {
            Action::CloseAfter => {
                let error = SyntaxError::new(token.span(), format!("{} missing, most likely after this", missing(')')));
                let mut depth = 0;
                let open = command[..=self.at].iter().rfind(|token| {
                    depth += token.step();
                    depth == count as isize
                });
                let line = open.map(|open| lines.line(open.span().start) + 1);
                SyntaxError { help: line.map(|line| format!("a `(` on line {line} is never closed")), ..error }
            }
            Action::OpenBefore => {
                SyntaxError::new(token.span(), format!("{} missing, most likely before this", missing('(')))
            }
            Action::Remove => {
                let paren = if token.kind == TokenKind::Open { '(' } else { ')' };
                let message = match count {
                    1 => format!("there is one `{paren}` too many, most likely this one"),
                    _ => format!("there are {count} `{paren}` too many, most likely these"),
                };
                SyntaxError::new(token.span().to(command[self.at + count - 1].span()), message)
            }
        };
        error.kind(ErrorKind::Unbalanced)
    }
}
