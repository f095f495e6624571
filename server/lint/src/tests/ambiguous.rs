use super::*;

const INTERPRETED: Setup = Setup { has_interpreter: true, ..PLAIN };

#[test]
fn two_rules_are_shown_with_values_that_separate_them_and_the_invariant() {
    let cases = "($leaf (and (= r (* 2 x)) (= s (* 2 x))))
        (($op t1) (exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= r (+ a 1)) (= s (+ b 1)))))";
    let text = language("($leaf) ($op E)", &["r", "s"], cases);
    for setup in each_solver() {
        let found = Setup { has_interpreter: true, ..setup }.only(&text, Code::AmbiguousRule);
        assert_eq!(found.production.as_deref(), Some("$op"));
        assert_eq!(found.notes[..2], ["one has r = a + 1", "the other has r = b + 1"]);
        assert!(found.notes[2].starts_with("with a = "), "{}", found.notes[2]);
        assert!(found.related[0].message.starts_with("r and s of E.Sem are always equal"));
        assert_eq!(found.related[0].span, setup.only(&text, Code::EqualOutputs).span);
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn concat_is_ambiguous_only_where_the_diagonal_is_stored_many_times() {
    let regex = shared_text("languages/published/regex.sem");
    let found = INTERPRETED.of_code(&regex, Code::AmbiguousRule);
    assert!(found.iter().any(|finding| finding.production.as_deref() == Some("$concat")), "{found:#?}");
    let simplified = shared_text("languages/published/regex-simp.sem");
    assert_eq!(INTERPRETED.findings(&simplified), []);
}
