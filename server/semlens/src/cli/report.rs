//! What a command has to say: messages as they come, or one JSON object at the end.

use std::io;
use std::path::Path;

use semlens_ide::{Finding, render};
use semlens_syntax::Tree;
use serde::Serialize;
use serde_json::{Map, Value};

use super::arguments::Format;
use super::message::{self, Position};
use super::{Outcome, Status, Trouble, terminal};

/// Where findings go as text.
#[derive(Clone, Copy, Debug)]
pub enum Stream {
    Output,
    Error,
}

#[derive(Clone)]
pub struct Report {
    format: Format,
    stream: Stream,
    object: Object,
    /// The first failure to print, which the exit status must not hide.
    unprinted: Option<Trouble>,
}

#[derive(Clone, Default, Serialize)]
struct Object {
    diagnostics: Vec<Diagnostic>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<String>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

#[derive(Clone, Serialize)]
struct Diagnostic {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    severity: &'static str,
    code: &'static str,
    message: String,
    production: Option<String>,
}

impl Diagnostic {
    fn new(file: &str, tree: &Tree, finding: &Finding) -> Diagnostic {
        let [start, end] = [finding.span.start, finding.span.end].map(|offset| Position::of(tree, offset));
        Diagnostic {
            file: file.into(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            severity: finding.severity().as_str(),
            code: finding.code.as_str(),
            message: finding.full_message(),
            production: finding.production.as_deref().map(String::from),
        }
    }
}

impl Report {
    pub fn new(format: Format, stream: Stream) -> Report {
        Report { format, stream, object: Object::default(), unprinted: None }
    }

    /// Runs a command, and says what is left to say however it ends.
    pub fn around(mut self, command: impl FnOnce(&mut Report) -> Outcome) -> Status {
        let status = command(&mut self).unwrap_or_else(|trouble| self.trouble(&trouble));
        if self.is_json() && status != Status::Interrupted {
            self.print(&(json(&self.object) + "\n"));
        }
        self.unprinted.take().map_or(status, |trouble| self.trouble(&trouble))
    }

    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    pub fn findings<'a>(&mut self, path: &Path, tree: &Tree, findings: impl IntoIterator<Item = &'a Finding>) {
        let file = path.to_string_lossy();
        let colour = match self.stream {
            Stream::Output => terminal::has_colour(&io::stdout()),
            Stream::Error => terminal::has_colour(&io::stderr()),
        };
        for finding in findings {
            match (self.format, self.stream) {
                (Format::Json, _) => self.object.diagnostics.push(Diagnostic::new(&file, tree, finding)),
                (_, Stream::Output) => self.print(&(message::finding(&file, tree, finding, colour) + "\n")),
                (_, Stream::Error) => terminal::say_styled(&message::finding(&file, tree, finding, colour)),
            }
        }
    }

    /// Goes to standard error in either format, for a script that reads only the fields it expects.
    pub fn trouble(&mut self, trouble: &Trouble) -> Status {
        terminal::say_styled(&message::trouble(trouble, terminal::has_colour(&io::stderr())));
        self.object.errors.push(trouble.message.clone());
        Status::CouldNotRun
    }

    /// A line for people, on standard error.
    pub fn remark(&self, text: &str) {
        if !self.is_json() {
            terminal::say(text);
        }
    }

    /// A line of the command's result as text.
    pub fn line(&mut self, text: &str) {
        if !self.is_json() {
            self.print(&(render::plain(text) + "\n"));
        }
    }

    /// A field of the command's result as JSON.
    pub fn field(&mut self, name: &str, value: impl Serialize) {
        self.object.rest.insert(name.into(), serde_json::to_value(value).unwrap_or_default());
    }

    fn print(&mut self, text: &str) {
        if self.unprinted.is_none() {
            self.unprinted = terminal::print(text).err();
        }
    }
}

/// JSON lets some control characters stand as they are, and a terminal would act on them.
fn json(object: &Object) -> String {
    let text = serde_json::to_string(object).unwrap_or_default();
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if render::acts(c) { safe += &format!("\\u{:04x}", c as u32) } else { safe.push(c) }
    }
    safe
}
