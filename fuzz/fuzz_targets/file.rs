//! Any file is read without a panic, and so is all that an editor asks of it while the user types.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use semlens_ide::{self as ide, TextEdit, edit};
use semlens_language::{Source, Span, print, read};
use semlens_lint::Analysis;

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

// Changes to bytes mostly unbalance the parentheses, so most changes are to whole forms.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let tree = semlens_syntax::parse(&String::from_utf8_lossy(&data[..size]));
    let forms: Vec<Span> = tree.all().map(|form| form.span()).collect();
    if forms.is_empty() || seed % 16 == 0 {
        return fuzzer_mutate(data, size, max_size);
    }
    let pick = |bits: u32| forms[bits as usize % forms.len()];
    let (old, other) = (pick(seed >> 4), tree.slice(pick(seed >> 17)));
    let words: Vec<&str> = include_str!("../file.dict").split('"').skip(1).step_by(2).collect();
    let (word, kept) = (words[(seed >> 17) as usize % words.len()], tree.slice(old));
    let text = match seed % 16 {
        1..=2 => String::new(),
        3..=5 => format!("{kept} {other}"),
        6..=8 => word.into(),
        9 => format!("({word} {kept} {other})"),
        _ => other.into(),
    };
    let text = edit::apply(tree.text(), &[TextEdit { span: old, text }]);
    let size = text.len().min(max_size);
    data[..size].copy_from_slice(&text.as_bytes()[..size]);
    size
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
