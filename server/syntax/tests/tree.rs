use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use semlens_syntax::{Kind, LineIndex, Span, Tree, parse};

/// The text again, from the tree's atoms, parentheses, comments and errors, with only white space from between them.
fn print(tree: &Tree) -> String {
    let mut pieces: Vec<Span> = tree.comments().to_vec();
    for form in tree.all() {
        let Span { start, end } = form.span();
        if form.is_list() {
            let ends = [Span::new(start, end.min(start + 1)), Span::new(start.max(end.saturating_sub(1)), end)];
            pieces.extend(ends.into_iter().filter(|span| matches!(tree.text().get(span.range()), Some("(" | ")"))));
        } else {
            pieces.push(form.span());
        }
    }
    pieces.sort();
    pieces.dedup();
    // The parentheses that a repair leaves out are in no list.
    let is_kept =
        |c: &char| c.is_ascii_whitespace() || *c == '\u{feff}' || !tree.errors().is_empty() && "()".contains(*c);
    let (mut text, mut done) = (String::new(), 0);
    for piece in pieces.into_iter().chain([Span::empty(tree.text().len())]) {
        text.extend(tree.text()[done.min(piece.start)..piece.start].chars().filter(is_kept));
        text.push_str(&tree.text()[piece.start.max(done).min(piece.end)..piece.end]);
        done = done.max(piece.end);
    }
    text
}

fn soup() -> impl Strategy<Value = String> {
    let pieces = [
        "(",
        ")",
        "(",
        ")",
        " ",
        "\n",
        "\r\n",
        "\r",
        "\t",
        ";",
        "#|",
        "|#",
        "|",
        "\"",
        "x",
        "12",
        "#x",
        "#b1",
        ":k",
        ".",
        "é",
        "🦀",
        "\u{feff}",
        "\0",
        "\n(define-fun ",
    ];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..40).prop_map(|pieces| pieces.concat())
}

fn well_formed() -> impl Strategy<Value = String> {
    let atoms = ["x", "|a (b|", "12", "1.5", "#xfF", ":k", "\"a\"\"\n;)\"", "é🦀", "; )\r", "#| ( |#"];
    prop::sample::select(atoms.to_vec()).prop_map(String::from).prop_recursive(5, 60, 6, |item| {
        prop::collection::vec(item, 0..6).prop_map(|items| format!("({})", items.join(" ")))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_tree_prints_back_to_its_text(text in soup()) {
        prop_assert_eq!(print(&parse(&text)), text);
    }

    #[test]
    fn a_well_formed_text_has_no_errors(text in well_formed()) {
        let tree = parse(&text);
        prop_assert_eq!(tree.errors(), []);
        prop_assert_eq!(print(&tree), text);
    }

    #[test]
    fn items_are_in_their_list_and_in_order(text in soup()) {
        for form in parse(&text).all() {
            let items = form.items();
            prop_assert!(items.iter().all(|item| form.span().covers(item.span())));
            prop_assert!(items.windows(2).all(|pair| pair[0].span().end <= pair[1].span().start));
        }
    }
}

#[test]
fn atoms_have_their_kinds() {
    use Kind::*;
    let tree = parse("x |a b| :k 12 1.5 #xfF #b01 \"a\"\"b\" 1x #z");
    let kinds: Vec<Kind> = tree.roots().map(|atom| atom.kind()).collect();
    assert_eq!(kinds, [Symbol, Symbol, Keyword, Numeral, Decimal, Hexadecimal, Binary, String, Symbol, Invalid]);
    assert_eq!(tree.roots().nth(1).and_then(|atom| atom.symbol()), Some("a b"));
    assert_eq!(tree.roots().find_map(|atom| atom.string()).as_deref(), Some("a\"b"));
    assert_eq!(tree.errors().len(), 1);
}

#[test]
fn every_line_end_ends_a_line() {
    let lines = LineIndex::new("a\r\nb\rc\n\u{2028}d");
    assert_eq!((lines.count(), lines.line_end()), (4, "\r\n"));
    assert_eq!([3, 5, 10].map(|offset| lines.position(offset)), [(1, 0), (2, 0), (3, 3)]);
}
