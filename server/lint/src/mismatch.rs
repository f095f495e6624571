//! `mismatch`: a written rule that disagrees with the interpreter.

use semlens_ide::render::{self, RULE_LENGTH};
use semlens_ide::{Code, Finding, edit, rule_name};
use semlens_language::{Language, Rule, RuleId, Source, Span};

/// That a written rule is wrong. It has no span yet.
pub fn mismatch(language: &Language, id: RuleId, witness: String) -> Finding {
    let message = format!("the rule for {} disagrees with the interpreter", rule_name(language, id));
    Finding::new(Code::Mismatch, Span::default(), message)
        .with_production(&language.production(id).name)
        .with_note(witness)
}

/// A mismatch with its mend: the learned rule, if there is one.
pub fn with_replacement(finding: Finding, source: &Source, id: RuleId, learned: Option<&Rule>) -> Finding {
    let Some(rule) = learned else { return finding.with_help("mend the rule or the interpreter") };
    let title = format!("Replace the rule for {} with the learned one", rule_name(&source.language, id));
    finding
        .with_help(format!("the interpreter behaves as {}", render::hint(&source.language, id, rule, RULE_LENGTH)))
        .with_fix(title, edit::accept(source, &[(id, rule)]))
}
