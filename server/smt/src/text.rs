//! What solvers ask of a script's text, beyond what SemGuS does.

/// The commands of SMT-LIB whose names a user might give to something else. Solvers take them for keywords.
const COMMANDS: [&str; 6] = ["assert", "echo", "exit", "pop", "push", "reset"];

/// Puts bars around each command name that is not used as one, such as a stack's constructor `push`.
pub(crate) fn quote_command_names(script: &str) -> String {
    let tree = semlens_syntax::parse(script);
    let inner = tree.roots().flat_map(|command| command.children().skip(1)).flat_map(|form| form.descendants());
    let (mut quoted, mut done) = (String::new(), 0);
    for name in inner.filter(|form| COMMANDS.contains(&form.text())) {
        quoted.extend([&script[done..name.span().start], "|", name.text(), "|"]);
        done = name.span().end;
    }
    quoted + &script[done..]
}

pub(crate) fn uses_strings(script: &str) -> bool {
    let is_of_strings = |text: &str| {
        matches!(text, "String" | "RegLan") || ["\"", "str.", "re."].iter().any(|start| text.starts_with(start))
    };
    semlens_syntax::parse(script).all().any(|form| is_of_strings(form.text()))
}
