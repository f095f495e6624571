use semlens_language::{Source, read};

use crate::{CALC, calc_with, problems, read_clean};

fn written_rules(source: &Source) -> usize {
    source.language.rule_ids().filter(|&id| source.language.written_rule(id).is_some()).count()
}

/// Drops and doubles each parenthesis in turn.
fn check_every_slip(text: &str, lines_off: usize) {
    let clean = read_clean(text);
    for (at, paren) in text.match_indices(['(', ')']) {
        for slip in [" ".into(), paren.repeat(2)] {
            let source = read(&[&text[..at], &slip, &text[at + 1..]].concat());
            let (line, column) = source.tree.lines().position(at);
            let case = format!("`{slip}` at {}:{}: {:?}", line + 1, column + 1, problems(&source));
            assert_eq!(source.problems.len(), 1, "{case}");
            assert!(source.tree.lines().line(source.problems[0].span.start).abs_diff(line) <= lines_off, "{case}");
            assert!(written_rules(&source) + 1 >= written_rules(&clean), "{case}");
            assert_eq!(source.language.rule_ids().count(), clean.language.rule_ids().count(), "{case}");
        }
    }
}

#[test]
fn any_one_parenthesis_gives_one_error_near_it_and_costs_at_most_one_rule() {
    check_every_slip(CALC, 1);
}

#[test]
fn errors_elsewhere_are_still_reported() {
    let source = read(&calc_with("(= r x)", "(= r z)").replace("(S.Sem f 3 44))", "(S.Sem f (+ 1"));
    let found = problems(&source);
    assert!(
        found.len() == 2 && found[0].contains("`z` is not declared") && found[1].starts_with("47 syntax"),
        "{found:?}"
    );
    assert_eq!(written_rules(&source), 6);
}

#[test]
fn a_half_typed_function_gives_no_error_where_it_is_used() {
    assert_eq!(read(&calc_with("((n Int)) Int (* 2 n))", "((n")).problems.len(), 1);
}

#[test]
fn an_open_string_ends_with_its_line_and_is_never_run() {
    let source = read(&calc_with("calc.py\"", "calc.py"));
    assert_eq!(problems(&source), ["2 syntax `\"calc.py))`: this string is never closed"]);
    assert_eq!((written_rules(&source), source.interpreter), (7, None));
}

#[test]
fn every_start_of_a_file_gives_at_most_two_errors() {
    for end in (0..CALC.len()).step_by(3) {
        let source = read(&CALC[..end]);
        assert!(
            source.problems.iter().filter(|problem| problem.is_error()).count() <= 2,
            "{end}: {:?}",
            problems(&source)
        );
    }
}

#[test]
fn an_unclosed_production_is_blamed_on_its_own_line() {
    let lines =
        ["(declare-term-types", "  ((E 0) (B 0))", "  (", "    ( ; E", "      ($x)", "      ($+ E E)", "    )", ""];
    let lines = [&lines[..], &["    ( ; B", "      ($< E E)", "    )", "  ))"]].concat();
    for line in [4, 5, 6, 9, 10] {
        let source = read(&[&lines[..line], &["      ($neg E"], &lines[line..]].concat().join("\n"));
        assert_eq!(problems(&source), [format!("{} syntax `E`: a `)` is missing, most likely after this", line + 1)]);
    }
}
