//! `semlens trust`: agrees to a file's interpreter, for every editor.

use semlens_session::{Interpreter, Trust};

use super::arguments;
use super::document::Document;
use super::report::Report;
use super::{Outcome, Status, Trouble};

pub fn run(arguments::Trust { file, revoke }: &arguments::Trust, report: &mut Report) -> Outcome {
    let (store, name) = (Trust::of_user(), file.display());
    if *revoke {
        store.withdraw(file).map_err(|error| Trouble::at(file, format!("cannot remove the stored answer: {error}")))?;
        report.remark(&format!("editors will ask before they run an interpreter for {name}"));
        return Ok(Status::Well);
    }
    let document = Document::open(file, report)?;
    let Some(interpreter) = document.and_then(|document| Interpreter::named_by(&document.analysis, file)) else {
        let help = "add a line such as (set-info :interpreter (\"python3\" \"calc.py\"))";
        return Err(Trouble::at(file, "it names no interpreter").with_help(help));
    };
    let unstored = |error| Trouble::at(file, format!("cannot store the answer: {error}"));
    store.grant(file, &interpreter.command).map_err(unstored)?;
    report.remark(&format!("editors may now run this for {name}: {}", shell_words::join(&interpreter.command)));
    Ok(Status::Well)
}
