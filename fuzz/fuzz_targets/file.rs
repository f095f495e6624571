//! Any file is read without a panic, and so is all that an editor asks of it while the user types.

#![no_main]

use libfuzzer_sys::fuzz_target;
use semlens_analysis::{Analysis, edit, ide};
use semlens_language::{Source, Span, print, read};

fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let analysis = Analysis::new(&text);
    let source = analysis.source();
    assert!(analysis.findings().iter().all(|finding| text.get(finding.span.range()).is_some()));
    check_printing(source);
    check_formatting(source);

    // The cursor moves with the length, which the fuzzer changes all the time.
    let cursor = text.floor_char_boundary(text.len() * (text.len() % 61) / 60);
    assert!(text.get(ide::complete(source, cursor).span.range()).is_some());
    assert!(ide::highlights(source, Span::new(0, text.len())).is_sorted_by(|a, b| a.span.end <= b.span.start));
    assert!(ide::outline(source).iter().all(|entry| entry.span.covers(entry.name_span)));
    assert!(ide::folds(&source.tree).iter().all(|fold| fold.first < fold.last));
    assert!(ide::describe(source, cursor).is_none_or(|word| word.span.touches(cursor)));
    let signatures = edit::write_signature(source, Span::empty(cursor)).into_iter().map(|fix| fix.edits);
    for edits in signatures.take(1).chain(ide::rename(source, cursor, "renamed")) {
        assert!(source.has_errors() || !read(&edit::apply(&text, &edits)).has_errors());
    }
});

fn check_printing(source: &Source) {
    if source.problems.is_empty() {
        let printed = print::file(&source.language);
        let again = read(&printed);
        // Writing out `let` and long chains may nest past the limit.
        let is_sound = again.problems.iter().all(|problem| problem.code.as_str() == "limit" || !problem.is_error());
        assert!(is_sound, "{printed}\n{:?}", again.problems);
    }
}

fn check_formatting(source: &Source) {
    if let Some(edits) = ide::format(&source.tree, "  ") {
        let formatted = read(&edit::apply(source.text(), &edits));
        assert_eq!(formatted.language, source.language);
        assert_eq!(ide::format(&formatted.tree, "  "), Some(vec![]));
    }
}
