use std::fs;

use serde_json::json;

use crate::support::{Project, Ran, TINY, TINY_FILLED, assert_contains, with_enough_time};

#[test]
fn the_file_is_printed_with_its_rules_and_left_as_it_is() {
    let project = Project::tiny(TINY);
    let ran = project.run(&["synth", "tiny.sem"]).expect_status(0);
    assert_eq!(ran.stdout, TINY_FILLED);
    assert!(ran.stderr.starts_with("learned 3 of 3 rules in "), "{}", ran.stderr);
    assert_eq!(ran.stderr.lines().count(), 1, "a pipe gets no progress bar");
    assert_eq!(project.read("tiny.sem"), TINY);
}

#[test]
fn imp_is_learned_written_and_checked() {
    let project = Project::example("imp");
    assert_eq!(project.run(&["synth", "imp.sem", "--write"]).expect_status(0).stdout, "");
    let checked = project.run(&["check", "imp.sem", "--no-cache"]).expect_status(0);
    assert_contains(&checked.stderr, "the interpreter agrees with 22 of 22 written rules");
}

#[test]
fn the_rules_are_the_same_whatever_the_number_of_jobs() {
    let project = Project::example("imp");
    let learn =
        |jobs| project.run(&["synth", "imp.sem", "--no-cache", "--seed", "7", "--jobs", jobs]).expect_status(0).stdout;
    let alone = learn("1");
    assert_eq!(learn("2"), alone);
    assert_eq!(learn("7"), alone);
    assert!(!project.cache_folder().exists());
}

#[test]
fn written_rules_are_kept_even_if_wrong() {
    let wrong = TINY_FILLED.replace("($1 (= r 1))", "($1   (= r 2)) ; mine");
    let project = Project::tiny(&wrong.replace("     ($x (= r x))\n", ""));
    assert_eq!(project.run(&["synth", "tiny.sem"]).expect_status(0).stdout, wrong);
    let productions = &project.run(&["synth", "tiny.sem", "--format", "json"]).json()["productions"];
    assert_eq!((&productions[1]["state"], &productions[1]["queries"]), (&json!("written"), &json!(0)));
}

#[test]
fn a_file_that_lacks_nothing_starts_no_interpreter() {
    let project = Project::tiny(TINY_FILLED);
    project.replace("tiny.py", "# at start", "open('started', 'w')");
    assert_eq!(project.run(&["synth", "tiny.sem"]).expect_status(0).stdout, TINY_FILLED);
    assert!(!project.path("started").exists());
}

#[test]
fn json_gives_each_production_and_the_true_number_of_requests() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# at start", "log = open('requests', 'a', buffering=1)");
    project.replace("tiny.py", "# before reply", "log.write(line)");
    let printed = project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(0).json();
    assert_eq!(printed["diagnostics"], json!([]));
    assert_eq!(printed["requests"], project.read("requests").lines().count());
    let minus = &printed["productions"][2];
    for (field, expected) in [("relation", "E.Sem"), ("name", "$-"), ("state", "learned"), ("hint", "r = a - b")] {
        assert_eq!(minus[field], expected);
    }
    assert_contains(minus["rule"].as_str().unwrap(), "(= r (- a b))");
    for field in ["rounds", "examples", "queries", "seconds"] {
        assert!(minus[field].as_f64().unwrap() > 0.0, "{field} in {minus}");
    }
}

#[test]
fn a_second_run_takes_its_rules_from_the_cache() {
    let project = Project::tiny(TINY);
    let searched = || {
        let printed = project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(0).json();
        printed["productions"].as_array().unwrap().iter().filter(|rule| rule["searched"] == true).count()
    };
    assert_eq!([searched(), searched()], [3, 0]);
}

#[test]
fn what_was_learned_is_printed_when_time_runs_out() {
    with_enough_time(|seconds| {
        for limit in ["--timeout", "--rule-timeout"] {
            let project = Project::tiny(&TINY.replace("($- E E)", "($hash E)"));
            let hash = "return int(hashlib.sha256(str(value(term[1], x)).encode()).hexdigest()[:6], 16)";
            project.replace("tiny.py", "# at start", "import hashlib");
            project.replace("tiny.py", "# on minus", hash);
            let ran = project.run(&["synth", "tiny.sem", limit, &seconds.to_string()]).expect_status(1);
            assert_contains(&ran.stdout, "($x (= r x))\n     ($1 (= r 1))\n   )");
            assert_contains(&ran.stderr, "warning[unsolved]");
            assert_contains(&ran.stderr, "learned 2 of 3 rules");
        }
    });
}

#[test]
fn the_interpreter_flag_is_split_as_by_a_shell_and_runs_in_the_current_folder() {
    let project = Project::tiny(TINY);
    fs::create_dir(project.path("sub")).unwrap();
    fs::rename(project.path("tiny.sem"), project.path("sub/tiny.sem")).unwrap();
    fs::rename(project.path("tiny.py"), project.path("my tiny.py")).unwrap();
    let ran = project.run(&["synth", "sub/tiny.sem", "--interpreter", "python3 'my tiny.py'"]).expect_status(0);
    assert_eq!(ran.stdout, TINY_FILLED);
}

#[test]
fn each_way_of_saving_a_file_is_kept_in_print_and_on_disk() {
    type Save = fn(&str) -> Vec<u8>;
    let saves: [Save; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}; 😀\n{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
        },
        |text| [b"; caf\xe9\n", text.as_bytes()].concat(),
        |text| format!("; old\n{text}").replace('\n', "\r").into(),
        |text| text.trim_end().into(),
        |text| text.replace("(x Int)", "(|x| Int)").replace("(match t", "(match #| é 😀 |# |t|").into(),
    ];
    let project = Project::tiny(TINY);
    for save in saves {
        project.write("tiny.sem", save(TINY));
        assert_eq!(project.run(&["synth", "tiny.sem"]).expect_status(0).bytes, save(TINY_FILLED));
        project.run(&["synth", "tiny.sem", "--write"]).expect_status(0);
        assert_eq!(fs::read(project.path("tiny.sem")).unwrap(), save(TINY_FILLED));
    }
}

#[test]
fn a_file_that_changes_during_the_run_is_not_overwritten() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# at start", "open('tiny.sem', 'w').write('; saved meanwhile')");
    let ran = project.run(&["synth", "tiny.sem", "--write"]).expect_status(2);
    assert_contains(&ran.stderr, "tiny.sem: it has changed since it was read");
    assert_eq!(project.read("tiny.sem"), "; saved meanwhile");
}

#[test]
fn what_cannot_run_says_why_and_prints_no_file() {
    let cases = [
        (TINY.replace("($- E E)", "($- E F)"), "error[unknown-name]"),
        (TINY.replace("(set-info :interpreter", "(set-info :note"), "it names no interpreter"),
        ("(set-logic LIA)".into(), "it declares no semantic relation"),
    ];
    for (text, why) in cases {
        let ran = Project::tiny(&text).run(&["synth", "tiny.sem"]).expect_status(2);
        assert_contains(&ran.stderr, why);
        assert_eq!(ran.stdout, "");
    }
    let printed = Project::new().run(&["synth", "gone.sem", "--format", "json"]).expect_status(2).json();
    assert_contains(printed["errors"][0].as_str().unwrap(), "gone.sem: cannot read it");
    assert_eq!(printed["productions"], json!([]));
}

#[test]
fn without_cvc5_its_back_end_says_how_to_get_it() {
    let project = Project::tiny(TINY);
    for more in ["--no-cache", "--watch"] {
        let output = project.command(&["synth", "tiny.sem", "--backend", "cvc5", more]).env("PATH", "").output();
        assert_contains(&Ran::from(output.unwrap()).expect_status(2).stderr, "apt install cvc5");
    }
}

#[test]
fn bad_flags_are_refused() {
    let project = Project::tiny(TINY);
    for flag in ["--jobs=0", "--timeout=-1", "--timeout=nan", "--timeout=1e99", "--interpreter=", "--interpreter='a"] {
        assert_contains(&project.run(&["synth", "tiny.sem", flag]).expect_status(2).stderr, "invalid value");
    }
}
