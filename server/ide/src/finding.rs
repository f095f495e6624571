//! What semlens has to say about a file, in the one form that the editor and the terminal both show.

use semlens_language::Name;
use semlens_language::read::{Problem, ProblemCode};
use semlens_syntax::Span;

/// One thing that is wrong or worth knowing, at the place to mend it. All its text is plain text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: Code,
    pub span: Span,
    /// What is wrong, in one line.
    pub message: String,
    /// The case that shows it. A note may have several lines.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    pub production: Option<Name>,
    pub related: Vec<Related>,
    pub fixes: Vec<Fix>,
}

/// Another place in the file that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub span: Span,
    pub message: String,
}

/// A change that mends a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Edits that do not overlap, all in terms of the text that the finding is about.
    pub edits: Vec<TextEdit>,
}

/// Replaces a span of bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

impl Finding {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Finding {
        Finding {
            code,
            span,
            message: message.into(),
            notes: Vec::new(),
            help: None,
            production: None,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Finding {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Finding {
        self.help = Some(help.into());
        self
    }

    pub fn with_production(mut self, name: &Name) -> Finding {
        self.production = Some(name.clone());
        self
    }

    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Finding {
        self.related.push(Related { span, message: message.into() });
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<TextEdit>) -> Finding {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// The message, the notes and the help, one to a line.
    pub fn full_message(&self) -> String {
        let help = self.help.iter().map(|help| format!("help: {help}"));
        let lines: Vec<String> = [self.message.clone()].into_iter().chain(self.notes.clone()).chain(help).collect();
        lines.join("\n")
    }
}

impl From<&Problem> for Finding {
    fn from(problem: &Problem) -> Finding {
        let code = match problem.code {
            ProblemCode::Syntax => Code::Syntax,
            ProblemCode::UnknownName => Code::UnknownName,
            ProblemCode::Sort => Code::Sort,
            ProblemCode::Limit => Code::Limit,
            ProblemCode::Unsupported => Code::Unsupported,
        };
        Finding { help: problem.help.clone(), ..Finding::new(code, problem.span, &problem.message) }
    }
}

/// Most severe first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
            Severity::Hint => "hint",
        }
    }
}

/// The kind of a finding. `docs/diagnostics.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Code {
    Syntax,
    UnknownName,
    Sort,
    Limit,
    Interpreter,
    Mismatch,
    Nondeterministic,
    HiddenState,
    Unconstrained,
    Overlap,
    EqualOutputs,
    Unsolved,
    ConstantOutput,
    AmbiguousRule,
    MissingModes,
    Unsupported,
    MissingRule,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        self.describe().0
    }

    pub fn severity(self) -> Severity {
        self.describe().1
    }

    fn describe(self) -> (&'static str, Severity) {
        match self {
            Code::Syntax => ("syntax", Severity::Error),
            Code::UnknownName => ("unknown-name", Severity::Error),
            Code::Sort => ("sort", Severity::Error),
            Code::Limit => ("limit", Severity::Error),
            Code::Interpreter => ("interpreter", Severity::Error),
            Code::Mismatch => ("mismatch", Severity::Error),
            Code::Nondeterministic => ("nondeterministic", Severity::Error),
            Code::HiddenState => ("hidden-state", Severity::Warning),
            Code::Unconstrained => ("unconstrained", Severity::Warning),
            Code::Overlap => ("overlap", Severity::Warning),
            Code::EqualOutputs => ("equal-outputs", Severity::Warning),
            Code::Unsolved => ("unsolved", Severity::Warning),
            Code::ConstantOutput => ("constant-output", Severity::Info),
            Code::AmbiguousRule => ("ambiguous-rule", Severity::Info),
            Code::MissingModes => ("missing-modes", Severity::Info),
            Code::Unsupported => ("unsupported", Severity::Info),
            Code::MissingRule => ("missing-rule", Severity::Hint),
        }
    }
}
