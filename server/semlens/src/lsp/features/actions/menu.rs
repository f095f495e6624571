//! Which code actions there are at a place: accept rules, mend findings, learn again, solve, allow the interpreter.

use semlens_ide::{Code, Finding, Fix, TextEdit, edit, render, rule_name};
use semlens_language::{RuleId, Span};
use semlens_session::{Results, RuleStatus, Skeleton, State};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeActionKind, Command};

use crate::lsp::consent::{self, Standing};
use crate::lsp::editor::inert;
use crate::lsp::features::{Context, accept, commands, evaluate, goals};

pub const ACCEPT_ALL: CodeActionKind = CodeActionKind::new("source.acceptRules.semlens");
/// The most characters of a rule or a run in a title.
const RULE_LENGTH: usize = 40;

pub(super) struct Action {
    pub title: String,
    pub kind: CodeActionKind,
    /// The finding that it answers.
    pub finding: Option<Finding>,
    pub effect: Effect,
}

pub(super) enum Effect {
    Accept(Vec<RuleId>),
    Edit(Vec<TextEdit>),
    Run(Command),
}

pub(super) fn actions(context: &Context, results: &Results, span: Span) -> Vec<Action> {
    let analysis = &context.snapshot.analysis;
    let source = analysis.source();
    let span = past_indentation(source.text(), span);
    let here = analysis.rules_at(span);
    let statuses: Vec<&RuleStatus> = results.rules.iter().filter(|it| here.binary_search(&it.id).is_ok()).collect();
    let menu = Menu { context, results, span, statuses };
    let plain = edit::remove_leftover_cases(source, span).into_iter().chain(edit::write_signature(source, span));

    let mut actions = Vec::from_iter(menu.allow());
    actions.extend(menu.statuses.iter().filter_map(|status| menu.accept(status)));
    actions.extend(menu.mends());
    actions.extend(menu.replace_all());
    actions.extend(plain.map(|Fix { title, edits }| quickfix(&title, None, Effect::Edit(edits))));
    actions.extend(menu.statuses.iter().filter_map(|status| menu.learn_again(status)));
    actions.extend(menu.statuses.iter().flat_map(|status| menu.start_by_hand(status)));
    actions.extend(menu.solve());
    actions.extend(menu.evaluate());
    actions.extend(menu.accept_all());
    actions
}

/// A cursor in a line's indentation stands for what the line starts with.
fn past_indentation(text: &str, span: Span) -> Span {
    let is_first = text[..span.start].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let start = text.len() - text[span.start..].trim_start_matches([' ', '\t']).len();
    if is_first && span.end <= start { Span::empty(start) } else { span }
}

fn quickfix(title: &str, finding: Option<Finding>, effect: Effect) -> Action {
    Action { title: inert(title), kind: CodeActionKind::QUICKFIX, finding, effect }
}

struct Menu<'a> {
    context: &'a Context<'a>,
    results: &'a Results,
    span: Span,
    /// Of the productions at the span.
    statuses: Vec<&'a RuleStatus>,
}

impl Menu<'_> {
    /// It is offered anywhere in the file, since nothing is learned without it.
    fn allow(&self) -> Option<Action> {
        let Context { snapshot, editor, document, .. } = self.context;
        let command = &snapshot.analysis.source().interpreter.as_ref()?.words;
        let is_allowed = editor.consent.standing(document.path.as_ref()?, command) == Standing::Allowed;
        (!is_allowed).then(|| self.command(&consent::offer(command), None, commands::TRUST, [json!(command)]))
    }

    fn accept(&self, status: &RuleStatus) -> Option<Action> {
        let (source, id) = (self.context.snapshot.analysis.source(), status.id);
        let rule = status.acceptable().filter(|_| edit::can_accept(source, id))?;
        let (name, hint) = (rule_name(&source.language, id), render::hint(&source.language, id, rule, RULE_LENGTH));
        let title = format!("Accept the rule for {name}: {hint}");
        Some(quickfix(&title, self.finding(Code::MissingRule, id), Effect::Accept(vec![id])))
    }

    /// A finding on a written rule is offered from its production, and from anywhere in its case.
    fn mends(&self) -> Vec<Action> {
        let source = self.context.snapshot.analysis.source();
        let mut actions = Vec::new();
        for finding in &self.results.findings {
            let owner = self.statuses.iter().find(|it| source.case(it.id).is_some_and(|it| it.pattern == finding.span));
            let is_near = owner.is_some() || finding.span.start <= self.span.end && self.span.start <= finding.span.end;
            for fix in finding.fixes.iter().filter(|fix| is_near && !fix.edits.is_empty()) {
                let effect = match owner {
                    Some(owner) if finding.code == Code::Mismatch => Effect::Accept(vec![owner.id]),
                    _ => Effect::Edit(fix.edits.clone()),
                };
                actions.push(quickfix(&fix.title, Some(finding.clone()), effect));
            }
        }
        actions
    }

    /// It is of no kind under `ACCEPT_ALL`, which may run on each save: a written rule is the user's.
    fn replace_all(&self) -> Option<Action> {
        let ids: Vec<RuleId> = self.results.replacements().iter().map(|(id, _)| *id).collect();
        (!ids.is_empty()).then(|| quickfix(accept::REPLACE_ALL, None, Effect::Accept(ids)))
    }

    fn learn_again(&self, status: &RuleStatus) -> Option<Action> {
        let Context { snapshot, session, .. } = self.context;
        let (language, id) = (snapshot.analysis.language(), status.id);
        let could_help = match status.state {
            State::Learned => !status.written,
            State::Unsolved => !status.written && !session.report(&snapshot.analysis, id).is_failing,
            State::Mismatch => status.learned.is_none(),
            _ => false,
        };
        let title = format!("Learn the rule for {} again, with more time", rule_name(language, id));
        let names = [json!(language.relation(id.relation).name), json!(language.production(id).name)];
        could_help.then(|| self.command(&title, self.finding(Code::Unsolved, id), commands::LEARN_AGAIN, names))
    }

    /// What is known of an unsolved production, to be finished by the user.
    fn start_by_hand(&self, status: &RuleStatus) -> Vec<Action> {
        let Context { snapshot, session, .. } = self.context;
        let (source, id) = (snapshot.analysis.source(), status.id);
        let is_open = status.state == State::Unsolved && !status.written && edit::can_accept(source, id);
        let skeleton = is_open.then(|| session.report(&snapshot.analysis, id).skeleton).flatten();
        let Some(Skeleton { rule, stubs, is_draft }) = skeleton else { return Vec::new() };
        let name = rule_name(&source.language, id);
        let title = match is_draft {
            true => format!("Insert the draft for {name}, which is not fully tested"),
            false => format!("Insert a skeleton of the rule for {name}, with the parts that are known"),
        };
        let stub =
            format!("Insert a function stub for what {name} lacks, which the search will use once it is filled in");
        let fixes = [
            (title, edit::write_skeleton(source, id, &rule, &stubs)),
            (stub, edit::write_stubs(source, id.relation, &stubs)),
        ];
        let fixes = fixes.into_iter().filter(|(_, edits)| !edits.is_empty());
        fixes.map(|(title, edits)| quickfix(&title, self.finding(Code::Unsolved, id), Effect::Edit(edits))).collect()
    }

    /// What the code lenses offer, for a client that has none.
    fn solve(&self) -> Vec<Action> {
        let offers = goals::offers_at(self.context, self.span).into_iter();
        let action = |goals::Offer { title, command, edits }| {
            quickfix(&title, None, if edits.is_empty() { Effect::Run(command) } else { Effect::Edit(edits) })
        };
        offers.map(action).collect()
    }

    fn evaluate(&self) -> Option<Action> {
        let run = evaluate::run_at(&self.context.snapshot.analysis, self.span)?;
        let title = format!("Evaluate {}", render::shorten(run, RULE_LENGTH));
        Some(self.command(&title, None, commands::EVALUATE, [json!(run)]))
    }

    fn accept_all(&self) -> Option<Action> {
        let source = self.context.snapshot.analysis.source();
        let ids = self.results.acceptable().into_iter().map(|(id, _)| id);
        let ids: Vec<RuleId> = ids.filter(|&id| edit::can_accept(source, id)).collect();
        (!ids.is_empty())
            .then(|| Action { kind: ACCEPT_ALL, ..quickfix(accept::ACCEPT_ALL, None, Effect::Accept(ids)) })
    }

    fn finding(&self, code: Code, id: RuleId) -> Option<Finding> {
        let span = self.context.snapshot.analysis.source().production(id).span;
        self.results.findings.iter().find(|it| it.code == code && span.covers(it.span)).cloned()
    }

    fn command<const N: usize>(&self, title: &str, finding: Option<Finding>, name: &str, rest: [Value; N]) -> Action {
        let arguments = [json!(self.context.snapshot.uri)].into_iter().chain(rest).collect();
        quickfix(title, finding, Effect::Run(Command::new(inert(title), name.into(), Some(arguments))))
    }
}
