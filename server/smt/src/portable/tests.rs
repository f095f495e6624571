//! That the rewritten text means the same: proved by z3, and where z3 would need induction, shown by runs.

use itertools::Itertools;
use semlens_language::{Node, Query, RelationId};
use semlens_oracle::{Command, Stop, run_program};
use semlens_syntax::Sexp;

use super::*;
use crate::Values;

const LIST: &str = "(declare-datatypes ((L 0)) (((nil) (one (only Int)) (cons (top Int) (rest L)))))";

/// A language whose one production has this clause.
fn file(declarations: &str, [x, y, r]: [&str; 3], clause: &str) -> String {
    format!(
        "{declarations}\n(declare-term-types ((E 0)) ((($f))))\n(define-funs-rec ((Sem ((t E) (x {x}) (y {y}) (r {r})) Bool))
           ((! (match t (($f {clause}))) :input (x y) :output (r))))\n"
    )
}

#[track_caller]
fn exported(text: &str) -> Source {
    let source = read(text);
    assert!(!source.has_errors(), "{:#?}\n{text}", source.problems);
    let Portable { text, left } = export(&source);
    assert_eq!(left, [], "{text}");
    let portable = read(&text);
    assert_eq!(export(&portable).text, text);
    portable
}

/// The commands that z3 reads too.
fn declarations(source: &Source) -> String {
    let is_plain = |command: &Sexp| matches!(command.head(), Some("declare-datatypes" | "define-fun"));
    source.tree.roots().filter(is_plain).map(Sexp::text).join("\n")
}

#[track_caller]
fn assert_equivalent(prelude: &str, old: &str, new: &str) {
    let refute = |(one, other)| format!("(push)(assert {one})(assert (not {other}))(check-sat)(pop)");
    let script = format!("{prelude}\n{}", [(old, new), (new, old)].map(refute).concat());
    let output = run_program(&Command::new("z3", ["-in", "-T:100"]), &script, &Stop::default()).unwrap();
    assert_eq!(output.stdout, "unsat\nunsat\n", "{script}");
}

/// `meaning` is the clause as z3 reads it, with the conditions under which it has a value.
#[track_caller]
fn assert_means(text: &str, meaning: &str) {
    let portable = exported(text);
    let id = portable.language.rule_ids().next().unwrap();
    let clauses = portable.case(id).unwrap().clauses.iter().map(|clause| portable.tree.slice(clause.span)).join(" ");
    let params = portable.language.relation(id.relation).params.iter().skip(1);
    let constants: String = params.map(|param| format!("(declare-const {} {})", param.name, param.sort)).collect();
    assert_equivalent(&(declarations(&portable) + &constants), meaning, &format!("(or {clauses})"));
}

#[test]
fn each_bit_vector_operator_keeps_its_meaning() {
    let bits = |width: u32| format!("(_ BitVec {width})");
    for width in [1, 5] {
        let check = |term: &str, meaning: &str, result: &str| {
            let text = file("", [&bits(width), &bits(width), result], &format!("(= r {term})"));
            assert_means(&text, &format!("(= r {meaning})"));
        };
        let same = |term: &str, result: &str| check(term, term, result);
        for op in ["bvnand", "bvnor", "bvxnor", "bvsdiv", "bvsrem", "bvsmod", "bvashr"] {
            same(&format!("({op} x y)"), &bits(width));
        }
        ["bvslt", "bvsle", "bvsgt", "bvsge"].iter().for_each(|op| same(&format!("({op} x y)"), "Bool"));
        for (op, index, result) in [
            ("sign_extend", 3, width + 3),
            ("sign_extend", 0, width),
            ("zero_extend", 3, width + 3),
            ("rotate_left", 7, width),
            ("rotate_right", 2, width),
            ("repeat", 3, 3 * width),
        ] {
            same(&format!("((_ {op} {index}) x)"), &bits(result));
        }
        same("(bvcomp x y)", &bits(1));
        same(&format!("(bvadd x y (_ bv1 {width}))"), &bits(width));
        same("(bv2nat x)", "Int");
        for (sign, extend) in [("u", "zero_extend"), ("s", "sign_extend")] {
            let wide = |term: &str| format!("((_ {extend} {width}) {term})");
            let overflows =
                |op: &str| format!("(distinct ({op} {} {}) {})", wide("x"), wide("y"), wide(&format!("({op} x y)")));
            for op in ["add", "sub", "mul"] {
                check(&format!("(bv{sign}{op}o x y)"), &overflows(&format!("bv{op}")), "Bool");
            }
            if sign == "s" {
                check("(bvsdivo x y)", &format!("(and (distinct y (_ bv0 {width})) {})", overflows("bvsdiv")), "Bool");
                check("(bvnego x)", &format!("(distinct (bvneg {}) {})", wide("x"), wide("(bvneg x)")), "Bool");
            }
        }
    }
}

#[test]
fn lets_long_applications_conversions_and_repetitions_keep_their_meaning() {
    for (sorts, clause) in [
        (["Int", "Int", "Bool"], "(let ((z (+ x y 1))) (= r (< x y z)))"),
        (["Int", "Int", "(_ BitVec 2)"], "(and (< (- 9) x 9) (= r ((_ int2bv 2) x)))"),
        (["String", "Int", "Bool"], "(= r (str.in_re x ((_ re.loop 1 3) (str.to_re \"ab\"))))"),
    ] {
        assert_means(&file("", sorts, clause), clause);
    }
}

#[test]
fn datatypes_are_taken_apart_by_equations() {
    let second = "(define-fun second ((l L)) Int (top (rest l)))";
    let is_long = "(and ((_ is cons) x) ((_ is cons) (rest x)))";
    for (clause, meaning) in [
        ("(= r (top x))", "(and ((_ is cons) x) (= r (top x)))".into()),
        (
            "(= r (match x ((nil y) ((one n) n) ((cons n m) 0))))",
            "(= r (match x ((nil y) ((one n) n) ((cons n m) 0))))".into(),
        ),
        ("(= r (ite (> y 0) (second x) 7))", format!("(ite (> y 0) (and {is_long} (= r (top (rest x)))) (= r 7))")),
        (&format!("(= r (ite {is_long} (second x) y))"), format!("(= r (ite {is_long} (top (rest x)) y))")),
        ("(= r (+ (top x) (only x)))", "false".into()),
    ] {
        assert_means(&file(&format!("{LIST}{second}"), ["L", "Int", "Int"], clause), &meaning);
    }
}

#[test]
fn a_constant_array_becomes_one_whose_cells_are_all_alike() {
    let (array, zeros) = ("(Array Int Int)", "((as const (Array Int Int)) 0)");
    let clause = format!("(= r (store {zeros} x y))");
    let text = file("", ["Int", "Int", array], &clause);
    let portable = exported(&format!("{text}(synth-fun f () E)(constraint (Sem f 1 2 (store {zeros} 1 2)))"));
    let pattern = "(exists ((array (Array Int Int))) (and (is_filled array 0) ";
    assert!(portable.text().contains(&format!("{pattern}(= r (store array x y))))")), "{}", portable.text());
    assert!(portable.text().contains(&format!("{pattern}(Sem f 1 2 (store array 1 2))))")), "{}", portable.text());
    let prelude = declarations(&portable) + &format!("(declare-const a {array})");
    assert_equivalent(&prelude, &format!("(= a {zeros})"), "(is_filled a 0)");
}

#[test]
fn a_recursive_function_on_a_datatype_becomes_a_relation_with_the_same_results() {
    let functions = "(define-fun-rec sum ((l L)) Int (match l ((nil 0) ((one n) n) ((cons n m) (+ n (sum m))))))
        (define-fun-rec ones ((n Int)) Int (ite (<= n 0) 0 (+ 1 0 (ones (div n 2)))))";
    let text =
        file(&format!("{LIST}{functions}"), ["L", "Int", "Int"], "(= r (ite (> y 0) (sum (rest x)) (ones (- y))))");
    let [old, new] = [read(&text), exported(&text)].map(|source| source.language);
    let mut values = Values::new(&old, 0);
    let inputs =
        (0..300).filter_map(|_| old.relations[0].input_params().map(|param| values.draw(&param.sort)).collect());
    let with_result = inputs.filter(|inputs: &std::sync::Arc<[_]>| {
        let query = |relation: RelationId| Query { relation, term: Node::new("$f".into(), []), inputs: inputs.clone() };
        let [before, after] =
            [&old, &new].map(|language| language.run(&query(language.relation_named("Sem").unwrap()), 1000));
        assert_eq!((before.is_definite(), before.outputs()), (after.is_definite(), after.outputs()), "{inputs:?}");
        before.outputs().is_some()
    });
    assert!(with_result.count() > 100);
}

#[test]
fn commands_come_in_the_form_and_the_order_that_the_parser_needs() {
    let text =
        "(set-option :verbose true)\n(constraint (forall ((b B)) (Sem f b (as-int (+ 1 2 3)))))\n(synth-fun f () E)
(define-funs-rec ((Sem ((t E) (b B) (r Int)) Bool)) ((! (match t ((($n n) (= r k)))) :input (b) :output (r))))
; Its grammar.\n(declare-term-types ((E 0)) ((($n (n Int)))))\n(declare-datatype B ((yes) (no)))
(define-const k Int 3)\n(define-fun as-int ((n Int)) Int n)";
    let portable = exported(text);
    let heads = portable.tree.roots().filter_map(Sexp::head).join(" ");
    let order =
        "declare-datatypes declare-term-types define-fun define-funs-rec synth-fun define-fun constraint check-synth";
    assert_eq!(heads, order);
    assert!(
        portable.text().contains("; Its grammar.\n(declare-term-types ((E 0)) ((($n Int))))"),
        "{}",
        portable.text()
    );
    assert!(portable.text().contains("(Sem f b (as-int (+ (+ 1 2) 3)))"), "{}", portable.text());
}

#[test]
fn what_cannot_be_rewritten_is_named_with_its_line() {
    let left = export(&read(&file("", ["Float32", "Real", "Bool"], "(= r (and (fp.isNaN x) (< y 0.5)))"))).left;
    let named = [("`Float32`", 3), ("`Real`", 3), ("`fp.isNaN`", 4), ("a decimal number", 4)];
    assert_eq!(left, named.map(|(what, line)| (what.to_owned(), line)));
}
