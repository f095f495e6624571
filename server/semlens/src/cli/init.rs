//! `semlens init`: a small grammar and its interpreter, to start from.

use std::fs::{self, File};
use std::io::Write;

use super::arguments::{Init, Template};
use super::{Outcome, Status, Trouble, terminal};

const GRAMMAR: &str = "calc.sem";
const ADAPTER: &str = "calc.py";
const PYTHON_HELPER: (&str, &str) = ("protocol.py", include_str!("../../templates/protocol.py"));

pub fn run(arguments: &Init) -> Outcome {
    let files = match &arguments.wrap {
        Some(command) => wrapping(command)?,
        None => files(arguments.language).into(),
    };
    let path = |name: &str| arguments.folder.as_deref().map_or(name.into(), |folder| folder.join(name));
    if let Some(taken) = files.iter().map(|(name, _)| path(name)).find(|path| path.symlink_metadata().is_ok()) {
        let trouble = Trouble::new(format!("{} already exists, so nothing was written", taken.display()));
        return Err(trouble.with_help("name another folder, as in `semlens init calc`"));
    }
    if let Some(folder) = &arguments.folder {
        fs::create_dir_all(folder)
            .map_err(|error| Trouble::at(folder, format!("cannot create the folder: {error}")))?;
    }
    for (name, text) in &files {
        let written = File::create_new(path(name)).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| Trouble::at(&path(name), format!("cannot write it: {error}")))?;
        terminal::say(&format!("wrote {}", path(name).display()));
    }
    if arguments.wrap.is_some() {
        terminal::say(&format!(
            "write the templates in {} in the syntax that the command reads",
            path(ADAPTER).display()
        ));
    }
    terminal::say(&format!("next: semlens synth {}", shell_words::quote(&path(GRAMMAR).to_string_lossy())));
    Ok(Status::Well)
}

fn files(language: Template) -> [(&'static str, String); 3] {
    let (program, sources, interpreter, helper) = match language {
        Template::Python => ("python3", "*.py", ("calc.py", include_str!("../../templates/calc.py")), PYTHON_HELPER),
        Template::Javascript => (
            "node",
            "*.mjs",
            ("calc.mjs", include_str!("../../templates/calc.mjs")),
            ("protocol.mjs", include_str!("../../templates/protocol.mjs")),
        ),
    };
    let grammar = include_str!("../../templates/calc.sem")
        .replace("COMMAND", &format!("\"{program}\" \"{}\"", interpreter.0))
        .replace("SOURCES", &format!("\"{sources}\""));
    [(GRAMMAR, grammar), (interpreter.0, interpreter.1.into()), (helper.0, helper.1.into())]
}

/// A grammar, and an adapter that turns its terms into source text for a command.
fn wrapping(command: &str) -> Result<Vec<(&'static str, String)>, Trouble> {
    let words = shell_words::split(command).map_err(|error| Trouble::new(format!("cannot read --wrap: {error}")))?;
    if words.is_empty() {
        return Err(Trouble::new("--wrap needs a command").with_help("write it as in `semlens init --wrap 'lua5.4 -'`"));
    }
    // A JSON string is a Python string too.
    let words: Vec<String> = words.iter().map(|word| serde_json::Value::from(&**word).to_string()).collect();
    Ok(vec![
        (GRAMMAR, include_str!("../../templates/wrapped.sem").into()),
        (ADAPTER, include_str!("../../templates/wrapped.py").replacen("\"PROGRAM\"", &words.join(", "), 1)),
        ("wrapper.py", include_str!("../../templates/wrapper.py").into()),
        (PYTHON_HELPER.0, PYTHON_HELPER.1.into()),
    ])
}
