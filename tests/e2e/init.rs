use std::fs::{self, File};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Project, Ran, assert_contains, repository};

#[test]
fn what_init_writes_works_at_once() {
    let learned = ["python", "javascript"].map(|language| {
        let project = Project::new();
        let ran = project.run(&["init", "my calc", "--language", language]).expect_status(0);
        assert_contains(&ran.stderr, "next: semlens synth 'my calc/calc.sem'");
        project.run(&["synth", "--write", "my calc/calc.sem"]).expect_status(0);
        let checked = project.run(&["check", "my calc/calc.sem"]).expect_status(0);
        assert_contains(&checked.stderr, "the interpreter agrees with 8 of 8 written rules");
        project.read("my calc/calc.sem").split_once("(define-funs-rec").unwrap().1.to_string()
    });
    assert_eq!(learned[0], learned[1]);
}

#[test]
fn the_examples_use_the_helper_that_init_writes() {
    let helper = Project::calc().read("protocol.py");
    let folders = fs::read_dir(repository("grammars")).unwrap().map(|entry| entry.unwrap().path());
    let copies: Vec<_> = folders.map(|folder| folder.join("protocol.py")).filter(|copy| copy.exists()).collect();
    assert!(!copies.is_empty());
    for copy in copies {
        assert_eq!(fs::read_to_string(&copy).unwrap(), helper, "{}", copy.display());
    }
}

#[test]
fn init_overwrites_nothing() {
    let project = Project::new();
    project.write("calc.py", "mine");
    let ran = project.run(&["init"]).expect_status(2);
    assert_contains(&ran.stderr, "calc.py already exists");
    assert_eq!(project.read("calc.py"), "mine");
    assert!(!project.path("calc.sem").exists());
}

#[test]
fn a_wrapped_command_runs_many_terms_at_once_from_its_input_or_a_file() {
    for command in ["python3 -IS", "python3 -IS {}"] {
        let project = Project::new();
        project.run(&["init", "--wrap", command]).expect_status(0);
        let requests = (0..300).map(|id| {
            let name = if id == 7 { "$/" } else { "$-" };
            format!(
                r#"{{"id":{id},"relation":"E.Sem","term":["{name}",["$x"],["$lit",-2]],"inputs":{{"x":{id},"y":0}}}}"#
            )
        });
        project.replace("calc.py", r#""$+":"#, r#""$/": "({0} // 0)", "$+":"#);
        project.replace(
            "calc.py",
            "    cases=",
            "    undefined='ZeroDivisionError', prelude='open(\"runs\", \"a\").write(\"x\")',\n    cases=",
        );
        let replies = replies(&project, &["python3", "calc.py"], &requests.collect::<Vec<_>>());
        assert_eq!(replies.len(), 300);
        assert_eq!(replies[7], json!({"id": 7, "undefined": "ZeroDivisionError"}));
        assert_eq!(replies[299], json!({"id": 299, "outputs": {"r": 301}}));
        // The one that fails is found by halving.
        assert!(project.read("runs").len() <= 1 + 2 * 9);
        let ran = project.run(&["eval", "calc.sem", "($- $x $y)", "x=3", "y=-4"]);
        assert_contains(&ran.stdout, "interpreter: r = 7");
    }
}

#[test]
fn wrap_names_what_is_wrong_with_its_command() {
    for (command, message) in [("", "--wrap needs a command"), ("lua 'x", "missing closing quote")] {
        let project = Project::new();
        assert_contains(&project.run(&["init", "--wrap", command]).expect_status(2).stderr, message);
        assert!(!project.path("calc.sem").exists());
    }
    let project = Project::new();
    project.run(&["init", "--wrap", "./absent \"a 'b'\""]).expect_status(0);
    assert_contains(&project.run(&["synth", "calc.sem"]).stderr, "cannot run ./absent");
}

/// What an interpreter prints for these requests, all of which are waiting when it starts.
fn replies(project: &Project, command: &[&str], requests: &[String]) -> Vec<Value> {
    project.write("requests", requests.join("\n") + "\n");
    let mut process = Command::new(command[0]);
    process.args(&command[1..]).current_dir(project.folder()).stdin(File::open(project.path("requests")).unwrap());
    let ran = Ran::from(process.output().unwrap()).expect_status(0);
    ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn both_helpers_convert_arrays_signs_floats_and_reals() {
    let grammar = r#"(set-info :interpreter (COMMAND))
        (define-sort Bytes () (Array Int (_ BitVec 8)))
        (declare-term-types ((E 0)) (((step))))
        (define-funs-rec
          ((Sem ((t E) (m Bytes) (f Float32) (q Real) (s (Seq Int)) (m2 Bytes) (f2 Float32) (q2 Real) (s2 (Seq Int))) Bool))
          ((! (match t ((step (and (= m2 (store m 2 (bvashr (select m 1) #x01))) (= f2 (fp.mul RNE f f))
                (= q2 (/ q (- 2))) (= s2 (seq.rev s)))))) :input (m f q s) :output (m2 f2 q2 s2))))"#;
    let python = r#"from fractions import Fraction
from protocol import *
def step(v):
    m, f = Array(v["m"]), to_float(v["f"], 32)
    m[2] = unsigned(signed(m[1], 8) >> 1, 8)
    return {"m2": m, "f2": float_bits(f * f, 32), "q2": Fraction(v["q"]) / -2, "s2": v["s"][::-1]}
serve_batches(lambda requests: [step(request.inputs) for request in requests])"#;
    let javascript = r#"import * as p from "./protocol.mjs";
await p.serveBatches((requests) => requests.map(({ inputs: v }) => {
  const [m, f, [above, below]] = [new p.Cells(v.m), p.toFloat(v.f, 32), p.fraction(v.q)];
  m.set(2n, p.unsigned(p.signed(m.get(1n), 8) >> 1n, 8));
  return { m2: m, f2: p.floatBits(f * f, 32), q2: p.real(above, below * -2n), s2: v.s.reverse() };
}));"#;
    for (language, program, file, source) in
        [("python", "python3", "a.py", python), ("javascript", "node", "a.mjs", javascript)]
    {
        let project = Project::new();
        project.run(&["init", "--language", language]).expect_status(0);
        project.write(file, source);
        project.write("a.sem", grammar.replace("COMMAND", &format!("{program:?} {file:?}")));
        for (f, q, shown) in [("f=-1.5", "q=3/4", "f2 = 2.25, q2 = -0.375"), ("f=1e30", "q=-2", "f2 = inf, q2 = 1")] {
            let (m, s) = ("m=((as const (Array Int (_ BitVec 8))) #xf0)", "s=(seq.++ (seq.unit 1) (seq.unit 2))");
            let ran = project.run(&["eval", "a.sem", "step", m, f, q, s]).expect_status(0);
            let outputs = format!("m2 = [2: 0xf8, else 0xf0], {shown}, s2 = [2, 1]");
            assert_eq!(ran.stdout, format!("rules:       {outputs}\ninterpreter: {outputs}\n"));
        }
    }
}
