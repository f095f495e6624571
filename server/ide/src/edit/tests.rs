use insta::assert_snapshot;
use semlens_language::{Rule, RuleId, Source, read};

use super::*;

const GRAMMAR: &str = "(declare-term-types ((E 0)) ((($x) ($neg E) ($0))))";
const SIGNATURE: &str = "((E.Sem ((t E) (x Int) (r Int)) Bool))";
const ALL: &str = "(($x (= r x)) (($neg t1) (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a))))) ($0 (= r 0)))";

fn file(cases: &str) -> String {
    format!("{GRAMMAR}\n(define-funs-rec\n  {SIGNATURE}\n  ((! (match t {cases}) :input (x) :output (r))))")
}

/// The text with the right rules accepted for the productions at these places.
fn accepted(text: &str, productions: &[usize]) -> String {
    let right = read(&file(ALL)).language;
    let ids = right.rule_ids().filter(|id| productions.contains(&id.production));
    let rules: Vec<(RuleId, &Rule)> = ids.map(|id| (id, right.written_rule(id).unwrap())).collect();
    apply(text, &accept(&read(text), &rules))
}

/// Fills the gaps of a file, checks that the order makes no difference, and gives the lines from its match on.
#[track_caller]
fn filled(text: &str) -> String {
    let before = read(text);
    let missing = |id: &RuleId| before.language.written_rule(*id).is_none();
    let missing: Vec<usize> = before.language.rule_ids().filter(missing).map(|id| id.production).collect();
    let at_once = accepted(text, &missing);
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let order = order.into_iter().filter(|production| missing.contains(production));
        assert_eq!(order.fold(text.to_string(), |text, production| accepted(&text, &[production])), at_once);
    }
    assert_is_whole(&read(&at_once));
    let mut rest = at_once.chars();
    assert!(text.chars().all(|old| rest.any(|new| new == old)), "text was lost:\n{at_once}");
    from_match(&at_once)
}

#[track_caller]
fn assert_is_whole(source: &Source) {
    assert_eq!(source.problems, [], "{}", source.text());
    assert!(source.language.rule_ids().all(|id| source.language.written_rule(id).is_some()), "{}", source.text());
}

fn from_match(text: &str) -> String {
    let lines = text.lines().skip_while(|line| !line.contains("(match"));
    lines.map(|line| format!("|{}\n", line.replace('\t', "→"))).collect()
}

#[test]
fn an_empty_match() {
    assert_snapshot!(filled(&file("()")), @r"
    |  ((! (match t (
    |     ($x (= r x))
    |     (($neg t1)
    |       (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |     ($0 (= r 0))
    |   )) :input (x) :output (r))))
    ");
}

#[test]
fn an_empty_match_with_comments_keeps_them_first() {
    assert_snapshot!(filled(&file("( ; to be learned\n      ; all of them\n    )")), @r"
    |  ((! (match t ( ; to be learned
    |      ; all of them
    |
    |      ($x (= r x))
    |      (($neg t1)
    |        (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |      ($0 (= r 0))
    |    )) :input (x) :output (r))))
    ");
}

#[test]
fn new_cases_line_up_with_written_ones_and_leave_their_comments_attached() {
    let cases = "(\n        ; negation\n        (($neg e) (exists ((v Int)) (and (E.Sem e x v) (= r (- v))))) ; checked\n      )";
    assert_snapshot!(filled(&file(cases)), @r"
    |  ((! (match t (
    |        ($x (= r x))
    |        ; negation
    |        (($neg e) (exists ((v Int)) (and (E.Sem e x v) (= r (- v))))) ; checked
    |        ($0 (= r 0))
    |      )) :input (x) :output (r))))
    ");
}

#[test]
fn a_first_case_that_hangs_on_the_parenthesis() {
    assert_snapshot!(filled(&file("\n     (($0 (= r 0)))")), @r"
    |  ((! (match t 
    |     (($x (= r x))
    |      (($neg t1)
    |        (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |      ($0 (= r 0)))) :input (x) :output (r))))
    ");
}

#[test]
fn a_file_on_one_line() {
    assert_snapshot!(filled(&file("(($x (= r x)) ($0 (= r 0)))").replace("\n  ", " ")), @r"
    |(define-funs-rec ((E.Sem ((t E) (x Int) (r Int)) Bool)) ((! (match t (($x (= r x))
    |  (($neg t1)
    |    (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |  ($0 (= r 0)))) :input (x) :output (r))))
    ");
}

#[test]
fn tabs_and_wide_indentation_are_followed() {
    assert_snapshot!(filled(&file("()").replace("\n  ", "\n\t")), @r"
    |→((! (match t (
    |→→($x (= r x))
    |→→(($neg t1)
    |→→→(exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |→→($0 (= r 0))
    |→)) :input (x) :output (r))))
    ");
    assert_snapshot!(filled(&file("()").replace("\n  ", "\n    ")), @r"
    |    ((! (match t (
    |         ($x (= r x))
    |         (($neg t1)
    |             (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |         ($0 (= r 0))
    |     )) :input (x) :output (r))))
    ");
}

#[test]
fn line_ends_are_followed() {
    let expected = accepted(&file("()"), &[0, 1, 2]);
    for line_end in ["\r\n", "\r"] {
        assert_eq!(accepted(&file("()").replace('\n', line_end), &[0, 1, 2]), expected.replace('\n', line_end));
    }
}

#[test]
fn a_written_case_is_replaced_with_its_repeats() {
    let cases = "(\n    ($x (= r 1)) ; wrong\n    (($neg e))\n    ($0 (= r 0))\n    ($x (= r 2)))";
    let mended = accepted(&file(cases), &[0, 1]);
    assert_is_whole(&read(&mended));
    assert_snapshot!(from_match(&mended), @r"
    |  ((! (match t (
    |    ($x (= r x)) ; wrong
    |    (($neg t1)
    |      (exists ((a Int)) (and (E.Sem t1 x a) (= r (- a)))))
    |    ($0 (= r 0)))) :input (x) :output (r))))
    ");
}

#[test]
fn a_body_that_is_no_match_is_left_alone() {
    let text = file("()").replace("(match t ())", "(= r x)");
    assert_eq!(accepted(&text, &[0, 1, 2]), text);
}

#[test]
fn helpers_are_written_once_between_their_datatypes_and_the_relations() {
    let text = |functions: &str, cases: &str| {
        format!(
            "(declare-term-types ((E 0)) (((f) (g))))\n(declare-datatype L ((nil) (cons (hd Int) (tl L))))\n\n\
             {functions}; The rules.\n(define-funs-rec ((Sem ((t E) (l L) (r Int)) Bool))\n  \
             ((! (match t ({cases})) :input (l) :output (r))))\n"
        )
    };
    let length = "(define-fun-rec len ((l L)) Int (match l ((nil 0) ((cons l_hd l_tl) (+ 1 (len l_tl))))))\n\n";
    let taught = read(&text(length, "(f (= r (len l))) (g (= r (- (len l))))")).language;
    let rules: Vec<_> = taught.rule_ids().map(|id| (id, taught.written_rule(id).unwrap())).collect();
    let accepted = |text: &str, rules: &[_]| apply(text, &accept(&read(text), rules));

    let blank = text("", "");
    let whole = accepted(&blank, &rules);
    assert!(whole.contains(&format!("(tl L))))\n\n{length}; The rules.")), "{whole}");
    assert_eq!(read(&whole).language, taught);
    assert_eq!(accepted(&accepted(&blank, &rules[1..]), &rules[..1]), whole);

    let taken = accepted(&format!("{blank}(synth-fun len () E)"), &rules);
    assert!(taken.contains("(f (= r (len_2 l)))") && read(&taken).problems.is_empty(), "{taken}");
}
