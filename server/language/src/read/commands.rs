//! Reads a file's commands. Declarations go first, so that their order in the file does not matter.

use std::sync::Arc;

use semlens_syntax::{ErrorKind, Sexp, Span, Tree};

use super::info::Info;
use super::reader::{Reader, brief, nearest, opening};
use super::{Obstacle, Problem, ProblemCode, Source, slips};

/// The commands that semlens reads.
pub const COMMANDS: &[&str] = &[
    "assert",
    "assume",
    "check-synth",
    "constraint",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-intrinsic-const",
    "declare-intrinsic-fun",
    "declare-intrinsic-sort",
    "declare-sort",
    "declare-term-types",
    "declare-var",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "define-sort",
    "set-info",
    "set-logic",
    "set-option",
    "synth-fun",
];

/// Commands of SMT-LIB and SyGuS that say nothing about a language.
fn is_ignored(command: &str) -> bool {
    let families = ["get-", "check-sat", "reset"];
    families.iter().any(|family| command.starts_with(family))
        || matches!(command, "echo" | "exit" | "pop" | "push" | "set-feature")
}

/// Reads any text. What is not well formed is in `Source::problems`, and the rest is still read.
pub fn read(text: &str) -> Source {
    let faults = |tree: &Tree| {
        let problems = read_commands(tree).0.problems;
        problems.iter().filter(|problem| problem.is_error()).map(|problem| problem.span.start).collect()
    };
    let tree = semlens_syntax::parse_judged(text, faults);
    let (reader, info) = read_commands(&tree);
    let Reader { mut language, mut problems, mut symbols, term_types, mut relations, mut calls, constants, .. } =
        reader;
    match slips::old_format(&tree).map(Some).or_else(|| foreign(&tree, info.interpreter.is_some())) {
        Some(only) => problems = Vec::from_iter(only),
        None => slips::name_extra_layer(&tree, &mut problems, |tree| read_commands(tree).0.problems),
    }
    if drop_echoes(&tree, &mut problems) {
        relations.iter_mut().for_each(|relation| relation.obstacle = Some(Obstacle::Error));
    }
    problems.extend(tree.errors().iter().take(super::limits::MAX_PROBLEMS).map(Problem::from));
    problems.sort_by_key(|problem| problem.span);
    problems.dedup();
    language.constants = constants.into_iter().collect();
    language.constants.sort();
    symbols.occurrences.sort_by_key(|occurrence| occurrence.span.start);
    calls.sort_by_key(|call| call.span);
    Source {
        language: Arc::new(language),
        problems,
        interpreter: info.interpreter,
        interpreter_sources: info.sources,
        term_types,
        relations,
        calls,
        symbols,
        tree,
    }
}

fn read_commands(tree: &Tree) -> (Reader<'_>, Info) {
    let mut reader = Reader::new(tree);
    let commands = |names: &'static [&str]| {
        tree.roots().filter(move |command| command.head().is_some_and(|head| names.contains(&head)))
    };

    tree.roots().for_each(|command| reader.check_command(command));
    let sorts = reader.declare_sorts();
    sorts.iter().for_each(|sort| reader.declare_constructors(sort));
    reader.find_matched_sorts();
    let (mut definitions, mut recursive) = (Vec::new(), Vec::new());
    for command in tree.roots() {
        match command.head() {
            Some("define-funs-rec" | "define-fun-rec") => {
                let start = definitions.len();
                definitions.extend(reader.declare_recursive(command));
                recursive.push((command, start..definitions.len()));
            }
            Some("declare-const" | "declare-var" | "declare-intrinsic-const") => reader.declare_constant(command),
            Some("declare-fun" | "declare-intrinsic-fun") => reader.declare_function(command),
            _ => {}
        }
    }
    let grammars: Vec<_> = commands(&["synth-fun"]).filter_map(|command| reader.declare_synth_fun(command)).collect();
    reader.define_functions(&recursive, &definitions);
    grammars.iter().for_each(|(signature, grammar)| reader.check_grammar(signature, grammar));
    commands(&["constraint", "assert", "assume"]).for_each(|command| reader.check_constraint(command));
    reader.infer_modes(&definitions);
    definitions.iter().for_each(|definition| reader.read_body(definition));
    let info = reader.read_info(&definitions);
    (reader, info)
}

/// For a file that is not SemGuS, the one note that it gets, if any.
fn foreign(tree: &Tree, has_interpreter: bool) -> Option<Option<Problem>> {
    let declares_terms = |head| head == "declare-term-types" || nearest(head, ["declare-term-types"]).is_some();
    let commands = tree.roots().flat_map(|root| [Some(root), root.children().next()]).flatten();
    if has_interpreter || commands.filter_map(Sexp::head).any(declares_terms) {
        return None;
    }
    let first = tree.roots().find(|command| command.head().is_none_or(|head| !head.starts_with("set-")));
    Some(first.filter(|_| tree.errors().is_empty()).map(|command| Problem {
        help: Some("semlens works on SemGuS grammars, not on plain SyGuS or SMT-LIB".into()),
        ..Problem::new(ProblemCode::Unsupported, opening(command), "this file has no `declare-term-types`")
    }))
}

/// Drops the problems that may come of a wrong guess at where a parenthesis or quote belongs, and gives whether the
/// grammar or the relations are such a guess.
fn drop_echoes(tree: &Tree, problems: &mut Vec<Problem>) -> bool {
    for damaged in damaged_commands(tree) {
        if !problems.iter().any(|problem| problem.is_error() && damaged.covers(problem.span)) {
            continue;
        }
        let text = tree.slice(damaged);
        let head = text.trim_start_matches('(').trim_start();
        if ["declare-term-types", "declare-datatype", "define-funs-rec"].iter().any(|name| head.starts_with(name)) {
            problems.clear();
            return true;
        }
        let declared = head.split([' ', '\t', '\r', '\n', '(', ')']).filter(|word| !word.is_empty()).nth(1);
        let is_use = |problem: &Problem| {
            let words = tree.slice(problem.span).trim_start_matches('(');
            words.split([' ', ')']).next() == declared
        };
        problems.retain(|problem| !damaged.covers(problem.span) && !is_use(problem));
    }
    false
}

/// The commands with a missing or extra parenthesis or quote, each with the text up to the next.
fn damaged_commands(tree: &Tree) -> Vec<Span> {
    let mut starts: Vec<usize> = tree.roots().map(|command| command.span().start).collect();
    starts.push(tree.text().len());
    let unbalanced = tree.errors().iter().filter(|error| error.kind == ErrorKind::Unbalanced);
    let around = |span: Span| {
        let next = starts.partition_point(|&start| start <= span.start).min(starts.len() - 1);
        Span::new(starts[next.saturating_sub(1)], starts[next])
    };
    unbalanced.take(super::limits::MAX_PROBLEMS).map(|error| around(error.span)).collect()
}

impl<'a> Reader<'a> {
    fn check_command(&mut self, command: Sexp<'a>) {
        match command.children().next().and_then(|head| Some((head, head.symbol()?))) {
            None => self.expected(command, "a command, such as `(declare-term-types ...)`"),
            Some((_, name)) if COMMANDS.contains(&name) || is_ignored(name) => {}
            Some((head, name)) => match nearest(name, COMMANDS.iter().copied()) {
                None if name.contains('-') => {
                    let message = format!("semlens does not read the command `{}`", brief(head));
                    self.error(ProblemCode::Unsupported, head.span(), message);
                }
                _ => self.unknown(head, format!("`{}` is not a command", brief(head)), |_| COMMANDS.to_vec()),
            },
        }
    }

    /// Whether the tree has an error in this span, which makes what stands there a guess.
    pub(super) fn is_damaged(&self, span: Span) -> bool {
        let errors = self.tree.errors();
        let next = errors.partition_point(|error| error.span.start < span.start);
        errors.get(next).is_some_and(|error| error.span.start < span.end)
    }
}
