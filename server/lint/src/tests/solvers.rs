//! What only a solver finds, in every sort and under every name, and what is said where it cannot tell.

use super::*;

const SOLVED: [Setup; 2] = [PLAIN, Setup { solver: "cvc5", ..PLAIN }];
/// Holds of one number, which trying values does not meet.
const RARE: &str = "(= (+ (* 7 x) 3) 8641972)";

/// A language whose `$f` gives 0 where one condition holds and 1 where another does.
fn choice(declarations: &str, sort: &str, [first, second]: [&str; 2]) -> String {
    let cases = format!("($f (and {first} (= r 0)) (and {second} (= r 1)))");
    declarations.to_owned() + &language("($f)", &["r"], &cases).replace("(x Int)", &format!("(x {sort})"))
}

#[test]
fn no_name_keeps_a_solver_from_its_work() {
    for name in ["λ", "lambda", "|a b|", "|a\\b|", "push", "tuple", "sin", "|exists|"] {
        let declarations = format!("(declare-datatypes ((Set 0)) ((({name} (größe Int)) (other))))");
        let rare = format!("(= x ({name} n))").replace(" n)", " (größe x))") + &RARE.replace(" x)", " (größe x))");
        let text = choice(&declarations, "Set", [&rare, "(distinct x other)"]);
        for setup in SOLVED {
            assert!(setup.only(&text, Code::Overlap).notes[0].contains("1234567"), "{name}");
        }
    }
}

#[test]
fn overlaps_are_found_and_ruled_out_in_floats_reals_and_sequences() {
    let one = "((_ to_fp 8 24) RNE 1.0)";
    for (sort, first, meeting, apart) in [
        ("Real", "(= (* 7.0 x) 123456.0)", "(> x 1.0)", "(< x 1.0)"),
        ("(Seq Int)", "(= (seq.nth x 1) 5)", "(= (seq.len x) 9)", "(= (seq.len x) 1)"),
        ("Float32", &format!("(fp.gt x {one})"), "(fp.lt x ((_ to_fp 8 24) RNE 1.001))", &format!("(fp.lt x {one})")),
    ] {
        PLAIN.only(&choice("", sort, [first, meeting]), Code::Overlap);
        assert_eq!(
            PLAIN.findings(&choice("", sort, [first, apart])).iter().find(|it| it.code != Code::MissingModes),
            None
        );
    }
}

#[test]
fn a_recursive_function_that_may_not_end_proves_nothing_false() {
    let endless = "(define-fun-rec f ((n Int)) Int (ite (= (* 3 n) 987654321) (+ 1 (f n)) 0))";
    for setup in SOLVED {
        setup.only(&choice(endless, "Int", [RARE, "(= (f x) 0)"]), Code::Overlap);
        let open = setup.only(&choice(endless, "Int", ["(= (f x) 1)", "(> x 0)"]), Code::Unsupported);
        assert_eq!(open.message, "some checks are not proved: the answer depends on a recursive function");
    }
}

#[test]
fn a_check_without_its_solver_says_so() {
    let found = Setup { solver: "none", ..PLAIN }.only(&choice("", "Int", [RARE, "(> x 5)"]), Code::Unsupported);
    assert_eq!(found.message, "the checks ran without a solver: SEMLENS_SOLVER is none");
    assert_eq!(found.notes[0], "only sampled: overlap for $f");
}

#[test]
fn checks_that_are_cut_short_name_what_they_left() {
    let stop = Stop::default();
    stop.cancel();
    let findings = PLAIN.findings_until(&choice("", "Int", [RARE, "(> x 5)"]), &stop);
    let [found] = &findings[..] else { panic!("{findings:#?}") };
    assert_eq!((found.severity(), &*found.message), (Severity::Warning, "time ran out before all was checked"));
    assert_eq!(found.notes, ["not checked: overlap for $f", "not checked: equal-outputs for E.Sem"]);
}
