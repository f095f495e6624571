//! Standard output and standard error. Either may be a pipe that its reader has closed.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use semlens_ide::render;

use super::Trouble;

static CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes a command's result to standard output, byte for byte.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Trouble> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        // As under `| head`: the reader has all that it wants, and the exit status still tells how the work went.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => CLOSED.store(true, Ordering::Relaxed),
        Err(error) => return Err(Trouble::new(format!("cannot write to standard output: {error}"))),
        Ok(()) => {}
    }
    Ok(())
}

/// Prints a file: byte for byte to a pipe or a file, and on a terminal as plain text, whatever its encoding.
pub fn print_file(bytes: impl AsRef<[u8]>, text: &str) -> Result<(), Trouble> {
    if io::stdout().is_terminal() {
        print(render::plain(&text.replace("\r\n", "\n").replace('\r', "\n")))
    } else {
        print(bytes)
    }
}

/// Whether `print` has found that no one reads standard output.
pub fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Writes a line of plain text to standard error.
pub fn say(text: &str) {
    say_styled(&render::plain(text));
}

/// Like `say`, for text whose control characters are all our own.
pub fn say_styled(text: &str) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// `1 rule`, `2 rules`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
