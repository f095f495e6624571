use super::*;

/// Both outputs start equal, and `$op` computes `r` as `a + 1` and `s` as given, from its child's `a` and `b`.
fn twins(leaf: &str, s: &str) -> String {
    let cases = format!(
        "($leaf (and (= r {leaf}) (= s {leaf})))
         (($op t1) (exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= r (+ a 1)) (= s {s}))))"
    );
    language("($leaf) ($op E)", &["r", "s"], &cases)
}

#[test]
fn equal_outputs_are_named_with_the_kind_of_evidence() {
    let text = twins("x", "(+ 1 b)");
    for setup in each_solver() {
        let found = setup.only(&text, Code::EqualOutputs);
        let evidence = found.message.strip_prefix("r and s of E.Sem are equal for every term (").unwrap();
        match setup.solver {
            "none" => assert!(evidence.starts_with("held on ") && evidence.ends_with(" samples)"), "{evidence}"),
            solver => assert_eq!(evidence, format!("proved by induction over the rules, with {solver})")),
        }
        assert_eq!(underlined(&text, &found), "r");
        assert_eq!(found.notes[0], "$leaf with x = 0 gives r = s = 0");
    }
}

#[test]
fn outputs_that_differ_on_rare_terms_are_not_reported() {
    for setup in each_solver() {
        setup.assert_quiet(&twins("x", "(ite (= b 918273645) 0 (+ b 1))"));
        // Only a term that is 500 deep shows this one.
        setup.assert_quiet(&twins("0", "(ite (= b 500) 0 (+ b 1))"));
    }
}

#[test]
fn a_solver_finds_a_difference_that_no_constant_hints_at() {
    let text = twins("x", "(ite (= (* 7 b) (+ b 5509641870)) 0 (+ b 1))");
    each_solver().filter(|setup| setup.solver != "none").for_each(|setup| setup.assert_quiet(&text));
}

#[test]
fn z3_proves_an_equality_that_rests_on_another_invariant() {
    let found = PLAIN.only(&twins("0", "(ite (< b 0) 0 (+ b 1))"), Code::EqualOutputs);
    assert!(found.message.contains("proved by induction"), "{}", found.message);
}

#[test]
fn only_assumed_inputs_count() {
    let text = language("($leaf)", &["r", "s"], "($leaf (and (= r x) (= s (ite (< x 0) (- x) x))))");
    PLAIN.assert_quiet(&text);
    PLAIN.only(&format!("{text}(set-info :assume (E.Sem (>= x 0)))"), Code::EqualOutputs);
}

#[test]
fn a_constant_output_is_named_with_its_value() {
    let cases = "($leaf (and (= r x) (= s 7)))
        (($op t1) (exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= r (+ a 1)) (= s (- 14 b)))))";
    let text = language("($leaf) ($op E)", &["r", "s"], cases);
    for setup in each_solver() {
        let found = setup.only(&text, Code::ConstantOutput);
        assert!(found.message.starts_with("s of E.Sem is 7 for every term"), "{}", found.message);
        assert_eq!(found.message.contains("proved"), setup.solver != "none");
        assert_eq!(underlined(&text, &found), "s");
        setup.assert_quiet(&text);
    }
}

#[test]
fn nothing_is_claimed_while_a_production_has_no_meaning() {
    PLAIN.assert_quiet(&twins("x", "(+ 1 b)").replace("($op E)", "($op E) ($new)"));
}

#[test]
fn a_cancelled_check_claims_nothing() {
    let stop = Stop::default();
    stop.cancel();
    let findings = PLAIN.findings_until(&twins("x", "(+ 1 b)"), &stop);
    assert_eq!(
        findings.iter().map(|found| &found.message).collect::<Vec<_>>(),
        ["time ran out before all was checked"]
    );
}
