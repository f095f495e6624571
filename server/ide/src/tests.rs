use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use semlens_language::{Source, Span, read};
use semlens_syntax::parse;

use super::*;
use crate::edit::{apply, write_signature};

const CALC: &str = include_str!("../../language/tests/reader/calc.sem");

/// `CALC` with `old` replaced by `new`, and the place of the cursor `‸` in that.
#[track_caller]
fn edited(old: &str, new: &str) -> (Source, usize) {
    assert!(CALC.contains(old), "calc.sem has no `{old}`");
    let text = CALC.replacen(old, new, 1);
    (read(&text.replace('‸', "")), text.find('‸').unwrap())
}

#[track_caller]
fn at(place: &str) -> (Source, usize) {
    edited(&place.replace('‸', ""), place)
}

/// The first completions.
#[track_caller]
fn check_completions(old: &str, new: &str, expected: &str) {
    let (source, offset) = edited(old, new);
    let items = complete(&source, offset).items;
    let shown = if expected.ends_with("...") { expected.split(' ').count() - 1 } else { items.len() };
    let texts: Vec<&str> = items.iter().take(shown).map(|item| &*item.text).collect();
    assert_eq!(texts.join(" "), expected.trim_end_matches(" ..."), "{new}");
}

#[test]
fn completion_offers_what_is_in_scope() {
    check_completions("(- a b)", "(- a ‸)", "a b left right t x r S.Sem ...");
    check_completions("(= r x)", "(= r ‸", "t x r S.Sem ...");
    check_completions("(= r n)", "(exists ((x Bool)) ‸)", "x n t r S.Sem ...");
    check_completions("(= r n)", "(‸)", "S.Sem E.Sem f twice $set ...");
    check_completions(":output (r)", ":output (‸)", "t x r");
}

#[test]
fn completion_knows_its_place() {
    let sorts = "S E Bool Int BitVec String RegLan Array Real Seq FloatingPoint Float16 Float32 Float64 RoundingMode";
    check_completions("($lit Int)", "($lit ‸)", sorts);
    check_completions("(b Int)", "(b I‸)", sorts);
    check_completions("(y Int)", "(y (Array Int ‸))", sorts);
    check_completions("Int (* 2 n)", "‸ (* 2 n)", sorts);
    check_completions("($x (= r x))", "($‸)", "$x $lit $- $double");
    check_completions("(($set e) (E.Sem e x y))", "((‸))", "$set $seq $while");
    check_completions(":output (r)", ":‸", ":input :output");
    check_completions("(check-synth)", "(‸)", "assert assume check-synth ...");
    for (old, new) in
        [("one var", "one‸ var"), ("calc.py", "calc.‸"), ("(b Int)", "(b‸ Int)"), ("($x)", "($‸)"), ("44", "44‸")]
    {
        check_completions(old, new, "");
    }
}

#[test]
fn descriptions() {
    let places = [
        "(- a ‸b)",
        "(E.Sem ‸left",
        "(= ‸r n)",
        "(= r ‸x)",
        "(match ‸t",
        "(‸E.Sem left",
        "(‸twice a)",
        "(* 2 ‸n)",
        "($seq ‸S S)",
        "(‸$lit n)",
        "(‸<= c 0)",
        "(m ‸Int)",
    ];
    let mut cursors = places.map(at).to_vec();
    cursors.push(edited("44", "(bv2nat ((_ extract 3 0) ‸#xfe))"));
    cursors.push(edited("44", "(bv2nat ((_ ‸extract 3 0) #xfe))"));
    let described = cursors.iter().map(|(source, offset)| describe(source, *offset).unwrap());
    let lines: Vec<String> = described.map(|it| format!("{} -- {}", it.code, it.note)).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

fn renamed(place: &str, new: &str) -> Result<String, RenameError> {
    let (source, offset) = at(place);
    rename(&source, offset, new).map(|edits| apply(CALC, &edits))
}

#[test]
fn rename_changes_one_name_everywhere() {
    assert_eq!(renamed("(‸E.Sem left", "Eval"), Ok(CALC.replace("E.Sem", "Eval")));
    assert_eq!(renamed("($seq‸ S S)", "and then"), Ok(CALC.replace("$seq", "|and then|")));
    assert_eq!(renamed("(* 2 ‸n)", "x"), Ok(CALC.replace("((n Int)) Int (* 2 n)", "((x Int)) Int (* 2 x)")));
    let input = renamed("(>= ‸x 0)", "v").unwrap();
    assert!(input.contains(":input (v) :output (r)") && input.contains(":input (x) :output (y)"));
}

#[test]
fn rename_refuses_to_change_a_meaning() {
    for (place, new) in
        [("(- a ‸b)", "a"), ("(- a ‸b)", "x"), ("(= r ‸x)", "left"), ("(‸$lit n)", "$x"), ("(‸E 0)", "Int")]
    {
        assert_eq!(renamed(place, new), Err(RenameError::Clash(new.into())), "{place}");
    }
    for new in ["", "a|b", "let"] {
        assert_eq!(renamed("(- a ‸b)", new), Err(RenameError::Invalid(new.into())));
    }
    assert_eq!(renamed("(‸- a b)", "minus"), Err(RenameError::NoName));
    let (source, offset) = edited("(= r x))", "(= r ‸x)");
    assert_eq!(rename(&source, offset, "v"), Err(RenameError::Malformed(32)));
}

#[test]
fn the_outline_has_declarations_and_cases() {
    let show = |entry: &Entry| {
        assert!(entry.children.iter().all(|child| entry.span.covers(child.span)) && entry.span.covers(entry.name_span));
        entry.children.iter().fold(entry.name.clone(), |text, child| text + " " + &child.name)
    };
    let (statements, expressions) = ("$set $seq $while", "$x $lit $- $double");
    let expected =
        format!("S {statements}, E {expressions}, twice, S.Sem, E.Sem, S.Sem {statements}, E.Sem {expressions}, f");
    assert_eq!(outline(&read(CALC)).iter().map(show).collect::<Vec<_>>().join(", "), expected);
    assert!(outline(&read(CALC)).windows(2).all(|pair| pair[0].span.end <= pair[1].span.start));
}

#[test]
fn folds_are_lists_and_runs_of_comments() {
    let text = "; a\n; b\n(x ; c\n  ((y\n    1)\n   (z\n    2) (w\n   3)))\n#| d\n|#\n(one line)";
    let found: Vec<_> = folds(&parse(text)).iter().map(|fold| (fold.first, fold.last, fold.is_comment)).collect();
    assert_eq!(found, [(0, 1, true), (2, 7, false), (3, 4, false), (6, 7, false), (8, 9, true)]);
}

#[test]
fn highlights_tell_names_apart() {
    let source = read("(define-fun abs2 ((not Int)) Int #| a\nb |# (abs (ite true not nothing)))");
    let found = highlights(&source, Span::new(0, source.text().len()));
    let shown = found.iter().map(|it| {
        format!("{} {:?}{}", source.tree.slice(it.span), it.class, ["", "!"][usize::from(it.is_declaration)])
    });
    let expected = "define-fun Keyword, abs2 Declared(Function)!, not Declared(Parameter)!, Int Sort, Int Sort, \
        #| a Comment, b |# Comment, abs Operator, ite Operator, true Truth, not Declared(Parameter)";
    assert_eq!(shown.collect::<Vec<_>>().join(", "), expected);
}

#[test]
fn a_signature_is_written_like_its_parents() {
    let text = CALC.replace("(E 0))", "(E 0) (B 0))").replace("($double E))", "($double E)) (($true))");
    let text = text.replace("($set E)", "($set E) ($if B S)").replace('\n', "\r\n");
    let source = read(&text);
    assert_eq!(write_signature(&source, Span::empty(text.find("$double").unwrap())), []);
    let fixes = write_signature(&source, Span::empty(text.find("B 0").unwrap()));
    let titles: Vec<_> =
        fixes.iter().map(|fix| fix.title.trim_start_matches("Write the signature of B, giving ")).collect();
    assert_eq!(titles, ["(r Int)", "(r Bool)", "(y Int)"]);
    let expected = text
        .replace("(r Int)) Bool)", "(r Int)) Bool)\r\n   (B.Sem ((t B) (x Int) (r Bool)) Bool)")
        .replace(":output (r))", ":output (r))\r\n   (! (match t ()) :input (x) :output (r))");
    assert_eq!(apply(&text, &fixes[1].edits), expected);
}

#[test]
fn the_first_signature_gets_a_command_of_its_own() {
    let text = "(declare-term-types ((|a b| 0)) ((($x)))) ; grammar";
    let source = read(&apply(text, &write_signature(&read(text), Span::empty(23))[0].edits));
    assert_eq!((source.problems.len(), &*source.language.relations[0].name), (0, "a b.Sem"));
    assert!(source.text().starts_with(text));
    assert_eq!(write_signature(&source, Span::empty(23)), []);
}

fn formatted(text: &str, indent: &str) -> String {
    apply(text, &format(&parse(text), indent).unwrap())
}

#[test]
fn formatting_indents_and_keeps_comments() {
    let text = "\n\n;; a\n( f  x( g y )   ; b\n\n\n\n      #| c |# z )(h\n(i (j)\n(k)\n))";
    assert_eq!(formatted(text, "  "), ";; a\n(f x (g y)   ; b\n\n  #| c |# z)\n(h\n  (i (j)\n     (k)\n  ))\n");
    assert_eq!(formatted("(a\r\n((b)\r\n(c)))", "\t"), "(a\r\n\t((b)\r\n\t (c)))\r\n");
    assert_eq!(format(&parse("(a"), "  "), None);
}

#[test]
fn formatting_breaks_long_lines() {
    let one_line = CALC.lines().skip(1).collect::<Vec<_>>().join(" ");
    insta::assert_snapshot!(formatted(&one_line, "  "));
}

#[test]
fn accepted_rules_are_already_formatted() {
    let solved = read(CALC).language;
    let grammar = &CALC[..CALC.find("  ((! (match").unwrap()];
    let empty =
        format!("{grammar}  ((! (match t ()) :input (x) :output (y))\n   (! (match t ()) :input (x) :output (r))))\n");
    let rules: Vec<_> = solved.rule_ids().map(|id| (id, solved.written_rule(id).unwrap())).collect();
    let accepted = apply(&empty, &crate::edit::accept(&read(&empty), &rules));
    assert_eq!(formatted(&accepted, "  "), accepted);
}

fn any_layout() -> impl Strategy<Value = String> {
    let long = "a-name-that-is-long-enough-to-fill-a-line";
    let atoms = [
        "x",
        "match",
        "exists",
        "define-fun",
        "!",
        ":k",
        "é🦀",
        "\"a\n b\"",
        "; c\n",
        "#| d\r\n |#",
        "#||#",
        "#| a comment that is long enough to fill a line |#",
        long,
        long,
    ];
    let gaps = [" ", " ", " ", " ", " ", "   ", "\t", "\n", "\r\n  ", "\r", "\n\n\n"];
    prop::sample::select(atoms.to_vec()).prop_map(String::from).prop_recursive(7, 150, 5, move |item| {
        prop::collection::vec((item, prop::sample::select(gaps.to_vec())), 0..6)
            .prop_map(|items| format!("({})", items.into_iter().map(|(item, gap)| item + gap).collect::<String>()))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn formatting_is_idempotent_and_changes_only_white_space(
        text in any_layout(),
        indent in prop::sample::select(&["  ", "    ", "\t"][..]),
    ) {
        let words = |text: &str| {
            let tree = parse(text);
            let forms = tree.all().map(|form| if form.is_list() { form.items().len().to_string() } else { form.text().into() });
            forms.chain(tree.comments().iter().map(|&span| tree.slice(span).into())).collect::<Vec<_>>()
        };
        let once = formatted(&text, indent);
        prop_assert_eq!(words(&once), words(&text));
        prop_assert_eq!(formatted(&once, indent), once);
    }
}
