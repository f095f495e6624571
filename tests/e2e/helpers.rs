//! Recursive functions and helper relations in a user's file.

use std::process::Command;

use crate::support::{Project, Ran, assert_contains};

const GRAMMAR: &str = r#"(set-info :interpreter ("python3" "loops.py"))
(declare-term-types ((S 0)) ((($inc) ($gcd Int) ($times Int S))))
(define-fun-rec gcd ((a Int) (b Int)) Int (ite (= b 0) (abs a) (gcd b (mod a b))))
(define-funs-rec
  ((S.Sem ((t S) (x Int) (r Int)) Bool)
   (Loop ((n Int) (body S) (x Int) (r Int)) Bool))
  ((! (match t (($inc (= r (+ x 1))) (($gcd n) (= r (gcd x n))) (($times n s) (Loop n s x r))))
      :input (x) :output (r))
   (! (ite (<= n 0) (= r x) (exists ((y Int)) (and (S.Sem body x y) (Loop (- n 1) body y r))))
      :input (n body x) :output (r))))
"#;

const INTERPRETER: &str = r#"import math
from protocol import serve, spend_fuel
def run(term, x):
    if term[0] == "$times":
        for _ in range(term[1]):
            spend_fuel()
            x = run(term[2], x)
        return x
    return x + 1 if term[0] == "$inc" else math.gcd(x, term[1])
serve({"S.Sem": lambda term, inputs: {"r": run(term, inputs["x"])}})
"#;

fn project() -> Project {
    let project = Project::calc();
    project.write("loops.sem", GRAMMAR);
    project.write("loops.py", INTERPRETER);
    project
}

#[test]
fn a_slip_in_a_helper_is_a_mismatch_of_the_rule_that_uses_it() {
    let project = project();
    let checked = project.run(&["check", "loops.sem"]).expect_status(0);
    assert_contains(&checked.stderr, "the interpreter agrees with 3 of 3 written rules");
    project.replace("loops.sem", "(<= n 0)", "(<= n 1)");
    project.replace("loops.sem", "(abs a)", "a");
    let problems = project.run(&["check", "loops.sem", "--format", "json"]).expect_status(1).problems();
    assert_eq!(problems.iter().map(|problem| &problem["production"]).collect::<Vec<_>>(), ["$gcd", "$times"]);
}

#[test]
fn helpers_are_exported_as_they_are_written() {
    let project = project();
    let export = || project.run(&["export", "loops.sem", "--to", "horn", "--no-run"]).expect_status(0).stdout;
    assert_contains(&export(), "(define-funs-rec ((gcd ");
    // Horn solvers take no recursive functions.
    project.replace("loops.sem", "(gcd b (mod a b))", "b");
    let horn = export();
    assert_contains(&horn, "(declare-fun Loop (Int S Int Int) Bool)");
    // The clauses are satisfiable together with a denial only if what it denies cannot be derived.
    for (result, verdict) in [(7, "unsat\n"), (8, "sat\n")] {
        project.write("query.smt2", format!("{horn}(assert (=> (S.Sem ($times 2 $inc) 5 {result}) false))(check-sat)"));
        let solved = Command::new("z3").args(["-T:60", "query.smt2"]).current_dir(project.folder()).output().unwrap();
        assert_eq!(Ran::from(solved).stdout, verdict);
    }
}
