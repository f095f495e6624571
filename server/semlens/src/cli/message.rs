//! Findings as a compiler shows them.

use annotate_snippets::{Level, Renderer, Snippet};
use semlens_ide::render::{acts, plain, shorten};
use semlens_ide::{Finding, Severity};
use semlens_syntax::{Span, Tree};

use super::Trouble;

/// Past this many bytes a line is not quoted. Some generators put a whole file on one.
const LONGEST_QUOTED_LINE: usize = 2000;

/// A place in a text, counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn of(tree: &Tree, offset: usize) -> Position {
        let (line, bytes) = tree.lines().position(offset);
        let column = tree.text().get(offset - bytes..offset).map_or(bytes, |before| before.chars().count());
        Position { line: line + 1, column: column + 1 }
    }
}

/// A finding with the line that it is about, and an empty line after it. A hint takes one line in all.
pub fn finding(file: &str, tree: &Tree, finding: &Finding, colour: bool) -> String {
    let file = plain(file);
    let place = |span: Span| {
        let Position { line, column } = Position::of(tree, span.start);
        format!("{file}:{line}:{column}")
    };
    let (code, title) = (finding.code.as_str(), plain(&finding.message));
    let level = match finding.severity() {
        Severity::Error => Level::Error,
        Severity::Warning => Level::Warning,
        Severity::Info => Level::Info,
        Severity::Hint => return format!("{}: hint[{code}]: {title}", place(finding.span)),
    };
    let quote = Quote::new(tree, finding.span);
    let mut notes = Vec::from_iter(quote.is_none().then(|| format!("at {}", place(finding.span))));
    notes.extend(finding.notes.iter().map(|note| plain(note.trim_end())));
    notes.extend(finding.related.iter().map(|other| format!("{}: {}", place(other.span), plain(&other.message))));
    let help = finding.help.as_deref().map(plain);

    let snippet = quote.as_ref().map(|quote| {
        let snippet = Snippet::source(&quote.text).line_start(quote.line).origin(&file);
        snippet.annotation(level.span(quote.marked.range()))
    });
    let footers =
        notes.iter().map(|note| Level::Note.title(note)).chain(help.iter().map(|help| Level::Help.title(help)));
    let message = level.title(&title).id(code).snippets(snippet).footers(footers);
    format!("{}\n", renderer(colour).render(message))
}

pub fn trouble(trouble: &Trouble, colour: bool) -> String {
    let (title, help) = (shorten(&plain(&trouble.message), LONGEST_QUOTED_LINE), trouble.help.as_deref().map(plain));
    let message = Level::Error.title(&title).footers(help.iter().map(|help| Level::Help.title(help)));
    renderer(colour).render(message).to_string()
}

fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

/// The first line of a span, safe to show.
struct Quote {
    text: String,
    line: usize,
    marked: Span,
}

impl Quote {
    fn new(tree: &Tree, span: Span) -> Option<Quote> {
        let number = tree.lines().line(span.start);
        let line =
            Some(tree.lines().span(number)).filter(|line| !line.is_empty() && line.len() <= LONGEST_QUOTED_LINE)?;
        // One character for another, so that columns stay true.
        let safe = |end: usize| -> Option<String> {
            let shown = |c: char| if acts(c) { '\u{fffd}' } else { c };
            Some(tree.text().get(line.start..end.min(line.end))?.chars().map(shown).collect())
        };
        let marked = Span::new(safe(span.start)?.len(), safe(span.end)?.len());
        Some(Quote { text: safe(line.end)?, line: number + 1, marked })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use semlens_ide::Code;

    use super::*;

    #[test]
    fn a_finding_shows_its_place_its_case_and_what_to_do() {
        let tree = semlens_syntax::parse("; é\r(é ($- E\r E))");
        let found = Finding::new(Code::Mismatch, Span::new(9, 18), "the rule for $- disagrees with the interpreter")
            .with_note("first\nsecond")
            .with_related(Span::new(0, 1), "see this")
            .with_help("mend it");
        insta::assert_snapshot!(finding("calc.sem", &tree, &found, false), @r"
        error[mismatch]: the rule for $- disagrees with the interpreter
         --> calc.sem:2:4
          |
        2 | (é ($- E
          |    ^^^^^
          |
          = note: first
                  second
          = note: calc.sem:1:1: see this
          = help: mend it
        ");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_span_of_any_text_is_shown_without_control_characters(
            text in "([a (\t\u{1b}\u{301}é漢😀\u{202e}]{0,300}(\r|\n|\r\n)?){0,3}",
            ends in any::<[prop::sample::Index; 2]>(),
        ) {
            let offsets: Vec<usize> = text.char_indices().map(|(offset, _)| offset).chain([text.len()]).collect();
            let [one, other] = ends.map(|end| *end.get(&offsets));
            let found = Finding::new(Code::Syntax, Span::new(one.min(other), one.max(other)), &text).with_note(&text);
            let shown = finding("\u{1b}.sem", &semlens_syntax::parse(&text), &found, false);
            let acts = shown.contains(['\u{1b}', '\r', '\u{202e}']);
            prop_assert!(!acts, "{shown:?}");
        }
    }
}
