use semlens_language::read;

use crate::{CALC, calc_with, problems, read_clean};

#[test]
fn each_slip_gives_one_problem_at_its_place() {
    let slips = [
        ("(= r x)", "(= r z)"),
        ("(twice a)", "(twcie a)"),
        ("(twice a)", "(twice a a)"),
        ("(= r n)", "(= r true)"),
        ("(= r n)", "(= r -3)"),
        ("(= r n)", "(= r (n 1))"),
        ("(= r n)", "(= r #xZ)"),
        ("(= r n)", "(= r (^ n 2))"),
        ("(= r n)", "(forall ((k Int)) (> r k))"),
        ("(= r n)", "(not (E.Sem t x r))"),
        ("(- a b)", "(- left b)"),
        ("(- a b)", "(bvsub a b)"),
        ("(E.Sem left x a)", "(S.Sem left x a)"),
        ("(($lit n)", "(($lit n m)"),
        ("(($lit n)", "(($list n)"),
        ("($lit Int)", "($lit int)"),
        ("($lit Int)", "($lit (BitVec 8))"),
        ("(a Int) (b Int)", "(a Int) (b Int) (a Int)"),
        ("(= r (twice a)))", "(= r (twice a))) true"),
        (":output (r)", ":output (result)"),
        (":output (r)", ":output (r x)"),
        ("(>= x 0)", "(>= r 0)"),
        (r#"("python3" "calc.py")"#, r#""python3 calc.py""#),
        (":interpreter", ":interpeter"),
        ("(check-synth)", "(chek-synth)"),
        ("(S.Sem f 3 44)", "(S.Sem f 3)"),
    ];
    let lines = slips.map(|(old, new)| {
        let source = read(&calc_with(old, new));
        assert_eq!(source.problems.len(), 1, "{new}: {:?}", problems(&source));
        let help = source.problems[0].help.iter().map(|help| format!("\n  help: {help}"));
        format!("{new}\n  {}{}", problems(&source)[0], help.collect::<String>())
    });
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn an_error_costs_only_its_own_rule() {
    let language = read(&calc_with("(= r x)", "(= r z)")).language;
    let lost = language.rule_ids().filter(|&id| language.written_rule(id).is_none());
    assert_eq!(lost.map(|id| &*language.production(id).name).collect::<Vec<_>>(), ["$x"]);
}

#[test]
fn plain_sygus_and_smt_get_one_note() {
    let sygus = "(set-logic LIA)
        (synth-inv inv ((x Int)))
        (synth-fun f ((x Int)) Int ((I Int)) ((I Int (x 0 -1 (Constant Int) (+ I I)))))
        (declare-primed-var x Int) (constraint (= (f x) (custom x))) (check-synth)";
    let smt = "(declare-fun x () Real) (assert (! (> x 0.5) :named a)) (minimize x) (check-sat) (get-model)";
    for text in [sygus, smt] {
        let source = read(text);
        assert!(source.problems.len() == 1 && !source.has_errors(), "{:?}", problems(&source));
    }
    read_clean("");
    read_clean("; nothing yet\n");
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let variants = [
        CALC.replace('\n', "\r\n"),
        CALC.replace('\n', "\r"),
        CALC.replace("  ", "\t"),
        CALC.trim_end().into(),
        format!("\u{feff}{CALC}"),
        CALC.replace("\n\n", " #| é ) 🦀\n\" |#\n"),
        CALC.replace("(twice", "(|twice|").replace("(x Int)", "(|x| |Int|)"),
    ];
    for variant in variants {
        assert_eq!(read_clean(&variant).language, read_clean(CALC).language, "{variant}");
    }
}

#[test]
fn one_constructor_may_be_in_several_term_types() {
    let source = read_clean(
        "(declare-term-types ((A 0) (B 0)) ((($v) ($both A B)) (($v))))
         (define-fun term () A ($both $v $v))",
    );
    assert_eq!(source.language.functions.len(), 1);
}
