//! A file that a command works on.

use std::path::Path;

use semlens_ide::{Code, Finding, Severity, rule_name};
use semlens_lint::Analysis;
use semlens_session::file::{FileError, SourceFile};
use semlens_session::{Cache, Interpreter, Session};
use semlens_syntax::Span;

use super::Trouble;
use super::arguments::Common;
use super::report::Report;
use super::terminal::count;

/// How many productions a line of summary names.
const MOST_NAMED: usize = 10;

pub struct Document {
    pub file: SourceFile,
    pub analysis: Analysis,
}

impl Document {
    /// `None` for a file past the size limit, which is a finding like any other limit.
    pub fn open(path: &Path, report: &mut Report) -> Result<Option<Document>, Trouble> {
        match SourceFile::read(path) {
            Ok(file) => Ok(Some(Document { analysis: Analysis::new(file.text()), file })),
            Err(error @ FileError::TooLarge) => {
                let finding = Finding::new(Code::Limit, Span::default(), format!("the file is not read: {error}"));
                report.findings(path, &semlens_syntax::parse(""), [&finding]);
                Ok(None)
            }
            Err(error) => Err(Trouble::at(path, error)),
        }
    }

    /// Opens a file whose rules are to be learned or used. What an error hides could change what they mean.
    pub fn open_well_formed(path: &Path, report: &mut Report) -> Result<Document, Trouble> {
        let has_errors = || Trouble::at(path, "it has errors; mend those first");
        let document = Document::open(path, report)?.ok_or_else(has_errors)?;
        let findings = document.analysis.findings();
        if document.analysis.source().has_errors() {
            document.report(report, findings.iter().filter(|finding| finding.severity() == Severity::Error));
            return Err(has_errors());
        }
        if document.analysis.language().relations.is_empty() {
            document.report(report, findings);
            let trouble = Trouble::at(path, "it declares no semantic relation");
            return Err(trouble.with_help(
                "give each nonterminal a signature in a `define-funs-rec`; `semlens init` writes an example",
            ));
        }
        Ok(document)
    }

    pub fn report<'a>(&self, report: &mut Report, findings: impl IntoIterator<Item = &'a Finding>) {
        report.findings(self.file.path(), &self.analysis.source().tree, findings);
    }

    /// The one on the command line, or else the one that the file names.
    pub fn interpreter(&self, common: &Common) -> Option<Interpreter> {
        let Some(command) = &common.interpreter else { return Interpreter::named_by(&self.analysis, self.file.path()) };
        let folder = std::env::current_dir().unwrap_or_else(|_| ".".into());
        Some(Interpreter { command: command.0.clone(), folder, sources: Vec::new() })
    }

    /// A sentence on the productions that have no rule and can get none, if there are any.
    pub fn unlearnable(&self) -> Option<String> {
        let ids: Vec<_> = self.analysis.unlearnable_rules().collect();
        let names: Vec<_> = ids.iter().take(MOST_NAMED).map(|&id| rule_name(self.analysis.language(), id)).collect();
        let more = if ids.len() > MOST_NAMED { " and others" } else { "" };
        let sentence =
            format!("no rule can be learned for {}: {}{more}", count(ids.len(), "production"), names.join(", "));
        (!ids.is_empty()).then_some(sentence)
    }

    pub fn needs_interpreter(&self) -> Trouble {
        Trouble::at(self.file.path(), "it names no interpreter to learn its missing rules from").with_help(
            "add a line such as (set-info :interpreter (\"python3\" \"calc.py\")), or pass --interpreter 'COMMAND'",
        )
    }
}

pub fn session(path: &Path, common: &Common) -> Session {
    Session::new(if common.no_cache { None } else { Cache::of_user(path) })
}
