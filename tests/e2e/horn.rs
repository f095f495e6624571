//! `export --to horn`, with questions put to the real z3.

use std::process::Command;

use crate::support::{Project, assert_contains};

/// What z3 says of the clauses with a query after them. `unsat` means that the query's body can be reached.
fn z3(project: &Project, clauses: &str, query: &str) -> String {
    project.write("query.smt2", format!("{clauses}\n{query}\n(check-sat)\n"));
    let options = ["-T:60", "fp.spacer.use_inductive_generalizer=false"];
    let output = Command::new("z3").args(options).arg(project.path("query.smt2")).output().expect("z3 is installed");
    String::from_utf8(output.stdout).unwrap().trim().into()
}

#[test]
fn z3_answers_reachability_queries_about_imp() {
    let project = Project::example("imp");
    let clauses = project.run(&["export", "imp.sem", "--to", "horn"]).expect_status(0).stdout;
    let reaches = |program: &str, condition: &str| {
        let body = format!("(and (S.Sem {program} x y x2 y2) {condition})");
        z3(&project, &clauses, &format!("(assert (forall ((x Int) (y Int) (x2 Int) (y2 Int)) (=> {body} false)))"))
    };
    let count_up = "($while ($< $x $y) $inc_x)";
    assert_eq!(reaches(count_up, "(= x 0) (= y 3) (= x2 3)"), "unsat");
    assert_eq!(reaches(count_up, "(< x2 y2)"), "sat");
    assert_eq!(reaches("($seq $inc_x $dec_y)", "(not (= (+ x y) (+ x2 y2)))"), "sat");
}

#[test]
fn shared_constructors_and_unspecified_results_keep_their_meaning() {
    let project = Project::new();
    project.write(
        "div.sem",
        "(declare-term-types ((A 0) (B 0)) ((($x) ($ten_by B)) (($x))))
         (define-funs-rec ((A.Sem ((t A) (x Int) (r Int)) Bool) (B.Sem ((t B) (r Int) (x Int)) Bool))
           ((! (match t (($x (= r x)) (($ten_by u) (exists ((a Int)) (and (B.Sem u a x) (= r (div 10 a)))))))
               :input (x) :output (r))
            (! (match t (($x (= r 0)))) :input (x) :output (r))))",
    );
    let clauses = project.run(&["export", "div.sem", "--to", "horn"]).expect_status(0).stdout;
    assert_contains(&clauses, "(not (= a 0))");
    assert_contains(&clauses, "(declare-fun B.Sem (B Int Int) Bool)");
    project.replace("div.sem", "(div 10 a)", "(div a 10)");
    let clauses = project.run(&["export", "div.sem", "--to", "horn"]).expect_status(0).stdout;
    assert_eq!(z3(&project, &clauses, "(assert (=> (A.Sem ($ten_by B.$x) 5 0) false))"), "unsat");
    assert_eq!(z3(&project, &clauses, "(assert (=> (A.Sem ($ten_by B.$x) 5 1) false))"), "sat");
}

#[test]
fn z3_answers_queries_about_datatypes_and_strings() {
    let project = Project::new();
    project.write(
        "stack.sem",
        "(declare-datatypes ((Stack 0)) (((nil) (push (top Int) (rest Stack)))))
         (declare-term-types ((E 0)) ((($second) ($top_or Int))))
         (define-funs-rec ((E.Sem ((t E) (s Stack) (r Int)) Bool))
           ((! (match t (($second (= r (top (rest s)))) (($top_or n) (= r (ite ((_ is nil) s) n (top s))))))
               :input (s) :output (r))))",
    );
    let clauses = project.run(&["export", "stack.sem", "--to", "horn"]).expect_status(0).stdout;
    assert_contains(&clauses, "(|push| (top Int) (rest Stack))");
    let gives = |run: &str| z3(&project, &clauses, &format!("(assert (forall ((r Int)) (=> (E.Sem {run}) false)))"));
    assert_eq!(gives("$second (|push| 1 (|push| 2 nil)) 2"), "unsat");
    assert_eq!(gives("$second (|push| 1 nil) r"), "sat");
    assert_eq!(gives("($top_or 7) nil 7"), "unsat");
    assert_eq!(gives("($top_or 7) (|push| 1 nil) 7"), "sat");

    project.write(
        "text.sem",
        "(declare-term-types ((E 0)) ((($shout))))
         (define-funs-rec ((E.Sem ((t E) (s String) (r String)) Bool))
           ((! (match t (($shout (= r (str.++ s \"!\"))))) :input (s) :output (r))))",
    );
    let clauses = project.run(&["export", "text.sem", "--to", "horn"]).expect_status(0).stdout;
    assert_eq!(z3(&project, &clauses, "(assert (=> (E.Sem $shout \"a\" \"a!\") false))"), "unsat");
}

#[test]
fn both_solvers_read_names_that_they_cannot_spell_or_keep_for_themselves() {
    let project = Project::new();
    project.write(
        "names.sem",
        "(declare-datatypes ((Set 0)) (((sin (größe Int)) (abs))))
         (declare-term-types ((E 0)) (((λ) (lambda E) (+ E))))
         (define-funs-rec ((Sem ((t E) (x Set) (r Int)) Bool))
           ((! (match t ((λ (= r (größe x))) ((lambda u) (Sem u abs r)) ((+ u) (Sem u (sin 1) r))))
               :input (x) :output (r))))",
    );
    let clauses = project.run(&["export", "names.sem", "--to", "horn"]).expect_status(0).stdout;
    assert_eq!(z3(&project, &clauses, "(assert (=> (Sem (lambda_2 (+_2 |λ|)) abs_2 1) false))"), "unsat");
    let cvc5 = Command::new("cvc5").arg("--parse-only").arg(project.path("query.smt2")).output().unwrap();
    assert!(cvc5.status.success(), "{cvc5:?}");
}
