//! Faults in a semantics as the editor shows them, and their quick fixes.

use serde_json::{Value, json};

use super::client::Client;
use crate::diagnostics::{binary, project};
use crate::support::{Project, assert_contains};

#[track_caller]
fn first(client: &mut Client, code: &str) -> Value {
    let all = client.diagnostics();
    all.iter().find(|found| found["code"] == code).unwrap_or_else(|| panic!("no {code} in {all:#?}")).clone()
}

/// Takes the quick fix with this title at the first `part`, saves, and gives the errors and warnings that are left.
#[track_caller]
fn mend(client: &mut Client, part: &str, title: &str) -> Vec<Value> {
    let action = client.action(part, title);
    assert_eq!(action["kind"], "quickfix");
    client.apply(&action["edit"]);
    client.run(Client::save);
    client.problems()
}

#[test]
fn a_wrong_rule_is_underlined_and_replaced() {
    let project = project("($- E E)", &binary("$-", "(+ a b)"), &["['$-', a, b]: return run(a, x) - run(b, x)"]);
    let mut client = Client::settled(&project, "calc.sem");
    let mismatch = first(&mut client, "mismatch");
    assert_eq!(client.slice(&mismatch["range"]), "($- t1 t2)");
    assert_eq!(mend(&mut client, "($- t1 t2)", "Replace the rule for $-"), [] as [Value; 0]);
    assert_contains(&client.text, "(= r (- a b))");
}

#[test]
fn the_diagonal_is_linked_from_the_ambiguous_rule_and_merged() {
    let project = Project::example("regex");
    let mut client = Client::settled(&project, "regex.sem");
    let equal = first(&mut client, "equal-outputs");
    assert_eq!(client.slice(&equal["range"]), "X_0_0");
    assert_contains(equal["message"].as_str().unwrap(), "the interpreter need not change");
    assert_eq!(first(&mut client, "ambiguous-rule")["relatedInformation"][0]["location"]["range"], equal["range"]);
    assert_eq!(mend(&mut client, "X_0_0 Bool", "Merge X_1_1 and X_2_2 into X_0_0"), [] as [Value; 0]);
    assert_contains(&client.text, ":output (X_0_0 X_0_1 X_0_2 X_1_2)");
}

#[test]
fn the_checks_that_need_no_interpreter_need_no_trust() {
    let project = Project::new();
    project.write(
        "twins.sem",
        "(set-info :interpreter (\"python3\" \"absent.py\"))
         (declare-term-types ((E 0) (S 0)) ((($x) ($sign)) (($set E))))
         (define-funs-rec ((E.Sem ((t E) (x Int) (r Int) (s Int)) Bool) (S.Sem ((t S) (x Int) (x_out Int)) Bool))
           ((! (match t (($x (and (= r x) (= s x)))
                         ($sign (and (>= x 0) (= r 1) (= s 1)) (and (<= x 0) (= r 0) (= s 0)))))
               :input (x) :output (r s))
            (match t ((($set e) (exists ((a Int) (b Int)) (and (E.Sem e x a b) (= x a))))))))",
    );
    let mut client = Client::open(&project, "twins.sem", json!({}));
    client.wait_for_run(0);
    for code in ["equal-outputs", "overlap", "unconstrained", "missing-modes"] {
        first(&mut client, code);
    }
    mend(&mut client, "(= x a)", "Constrain x_out");
    mend(&mut client, "S.Sem", "Write down the modes");
    let left = mend(&mut client, "r Int", "Merge s into r");
    assert_eq!(left.iter().map(|found| &found["code"]).collect::<Vec<_>>(), ["overlap"]);
    assert_contains(&client.text, "(exists ((a Int)) (and (E.Sem e x a) (= x_out a)))");
}
