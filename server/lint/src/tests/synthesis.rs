//! Examples, grammars and solutions.

use super::*;

fn posed(problem: &str) -> String {
    let sum = "(exists ((a Int) (b Int)) (and (E.Sem t1 x a) (E.Sem t2 x b) (= r (+ a b))))";
    language("($x) ($1) ($+ E E)", &["r"], &format!("($x (= r x)) ($1 (= r 1)) (($+ t1 t2) {sum})")) + problem
}

#[test]
fn examples_that_contradict_each_other_get_one_warning_for_each_input() {
    let examples =
        |examples: &str| posed(&format!("(synth-fun f () E) (synth-fun g () E) (declare-var n Int) {examples}"));
    let text = examples("(constraint (E.Sem f 2 5)) (constraint (and (E.Sem f (+ 1 1) 6) (E.Sem f 2 7)))");
    let found = PLAIN.only(&text, Code::Overlap);
    assert_eq!(found.message, "two examples for f contradict each other");
    assert_eq!(found.notes, ["with x = 2, this one asks for r = 6, and another for r = 5"]);
    assert_eq!(underlined(&text, &found), "(E.Sem f (+ 1 1) 6)");
    PLAIN.only(&examples("(constraint (not (E.Sem f 2 5))) (constraint (E.Sem f 2 5))"), Code::Overlap);
    for other in [
        "(E.Sem f 2 5)",
        "(E.Sem f 3 6)",
        "(E.Sem g 2 6)",
        "(E.Sem f n 6)",
        "(not (E.Sem f 2 6))",
        "(or (E.Sem f 2 6) (E.Sem f 3 6))",
        "(exists ((r Int)) (E.Sem f 2 r))",
    ] {
        PLAIN.assert_quiet(&examples(&format!("(constraint (E.Sem f 2 5)) (constraint {other})")));
    }
}

#[test]
fn a_nonterminal_without_terms_is_named_and_not_those_that_only_need_it() {
    let grammar = |leaves: &str| {
        posed(&format!("(synth-fun f () E ((S E) (T E) (L E)) ((S E (T)) (T E (($+ L T) {leaves})) (L E ($x $1))))"))
    };
    let found = PLAIN.only(&grammar(""), Code::Unsolved);
    assert_eq!(
        found.full_message().lines().take(2).collect::<Vec<_>>(),
        ["T derives no term", "for want of it, neither does S"]
    );
    PLAIN.assert_quiet(&grammar("L"));
    PLAIN.assert_quiet(&grammar("($+ $x L)"));
    let endless = language("($- E)", &["r"], "");
    assert_eq!(PLAIN.only(&endless, Code::Unsolved).message, "E derives no term");
}

#[test]
fn a_stated_solution_is_read_as_a_term_of_its_goal() {
    let solved = |solution: &str| posed(&format!("(synth-fun f () E) (set-info :solution ({solution}))"));
    for (solution, code, place) in [
        ("(f ($+ $x $2))", Code::UnknownName, "$2"),
        ("(define-fun f () E ($+ $2 $x))", Code::UnknownName, "$2"),
        ("(g $x)", Code::UnknownName, "g"),
        ("(f ($+ $x 1))", Code::Sort, "1"),
    ] {
        let text = solved(solution);
        assert_eq!(underlined(&text, &PLAIN.only(&text, code)), place);
    }
    PLAIN.assert_quiet(&solved("(f ($+ $x $1))"));
}

#[test]
fn a_stated_solution_is_held_to_each_constraint() {
    let solved = |constraints: &str| {
        posed(&format!("(synth-fun f () E) (synth-fun g () E) {constraints} (set-info :solution ((f ($+ $x $1))))"))
    };
    let rare = "(constraint (forall ((x Int)) (E.Sem f x (ite (= (* 3 x) 77001) 0 (+ x 1)))))";
    let text =
        solved(&format!("(constraint (E.Sem f 1 2)) (constraint (E.Sem f 2 4)) {rare} (constraint (E.Sem g 1 7))"));
    let found = PLAIN.only(&text, Code::Mismatch);
    assert_eq!(found.message, "the solution for f fails 2 of its 3 constraints");
    assert_eq!((underlined(&text, &found), &found.notes[0][..]), ("($+ $x $1)", "($+ $x $1) with x = 2 gives r = 3"));
    assert_eq!(found.related.iter().map(|it| &text[it.span.range()][..7]).collect::<Vec<_>>(), ["(E.Sem ", "(forall"]);

    let always = solved("(constraint (forall ((x Int)) (E.Sem f x (+ 1 x))))");
    assert_eq!(PLAIN.findings(&always), []);
    let sampled = Setup { solver: "none", ..PLAIN }.only(&always, Code::Unsupported);
    assert_eq!(sampled.message, "the solution for f is not proved to meet its constraint");
    for open in ["(constraint (or (E.Sem f 1 7) (E.Sem g 1 1)))", "(constraint (exists ((x Int)) (E.Sem f x 3)))"] {
        assert!(PLAIN.only(&solved(open), Code::Unsupported).message.contains(" is not "));
    }
}
