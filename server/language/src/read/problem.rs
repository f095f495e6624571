use semlens_syntax::{ErrorKind, Span, SyntaxError};

/// Something in a text that cannot be read, or that is read and not used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    pub code: ProblemCode,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProblemCode {
    Syntax,
    UnknownName,
    Sort,
    Limit,
    /// Well formed, but outside what semlens works on. The only code that is not an error.
    Unsupported,
}

impl ProblemCode {
    pub fn as_str(self) -> &'static str {
        match self {
            ProblemCode::Syntax => "syntax",
            ProblemCode::UnknownName => "unknown-name",
            ProblemCode::Sort => "sort",
            ProblemCode::Limit => "limit",
            ProblemCode::Unsupported => "unsupported",
        }
    }
}

impl Problem {
    pub(super) fn new(code: ProblemCode, span: Span, message: impl Into<String>) -> Problem {
        Problem { code, span, message: message.into(), help: None }
    }

    pub fn is_error(&self) -> bool {
        self.code != ProblemCode::Unsupported
    }
}

impl From<&SyntaxError> for Problem {
    fn from(error: &SyntaxError) -> Problem {
        let code = if error.kind == ErrorKind::Limit { ProblemCode::Limit } else { ProblemCode::Syntax };
        Problem { code, span: error.span, message: error.message.clone(), help: error.help.clone() }
    }
}
