//! What a SemGuS file means to its user: findings, rule states, reuse and text edits.
//!
//! These are the names of release 0.1.0. Their homes are `semlens-ide`, `semlens-lint`, `semlens-session` and
//! `semlens-smt`, where all new ones go.

pub use semlens_ide::{Code, Finding, Fix, Related, Severity, TextEdit, rule_name};
pub use semlens_lint::{Analysis, Fact, Probe};
pub use semlens_session::{
    Backend, Cache, Change, Ending, Event, Interpreter, Options, Results, RuleStatus, STACK_SIZE, Scope, Session,
    State, Trust, Watch, file, same_grammar,
};
pub use semlens_smt::horn;

/// Changes to a file's text that touch no other byte.
pub mod edit {
    pub use semlens_ide::edit::{accept, apply, can_accept, write_signature};
}

/// What an editor asks about a text.
pub mod ide {
    pub use semlens_ide::{
        Class, Completion, Completions, Description, Entry, Fold, Highlight, RenameError, complete, describe, folds,
        format, highlights, outline, rename,
    };
}

/// Rules and runs as people read them.
pub mod render {
    pub use semlens_ide::render::{
        HINT_WIDTH, Inference, acts, answer, code_block, code_span, disagreement, hint, inference, inference_text,
        markdown, one_line, plain, query, shorten,
    };
    use semlens_language::Language;
    use semlens_synth::Counterexample;

    /// `($- $x $1) with x = 0, y = 0: the rule gives r = 1, the interpreter gives r = -1`
    pub fn counterexample(language: &Language, found: &Counterexample) -> String {
        semlens_ide::render::counterexample(language, &found.query, &found.rule, &found.oracle)
    }
}
