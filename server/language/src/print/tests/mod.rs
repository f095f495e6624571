mod round_trip;

use insta::assert_snapshot;

use super::*;
use crate::{Array, Language, Name, Sort, Value, Var, read};

/// A language with no errors, whose rules are as if learned: their locals have no names.
#[track_caller]
fn learned(text: &str) -> Language {
    let source = read(text);
    assert_eq!(source.problems, []);
    let mut language = Language::clone(&source.language);
    let rules = language.relations.iter_mut().flat_map(|relation| &mut relation.rules).flatten();
    rules
        .flat_map(|rule| &mut rule.clauses)
        .flat_map(|clause| &mut clause.locals)
        .for_each(|local| local.name = "".into());
    language
}

fn first_case(text: &str, layout: &Layout) -> String {
    let language = learned(text);
    let id = language.rule_ids().next().unwrap();
    case(&language, id, language.written_rule(id).unwrap(), layout)
}

/// A term over `a b c: Int`, `p q: Bool`, `u v: (_ BitVec 8)` and `m: (Array Int Int)`, as SMT-LIB and as infix text.
fn both_ways(sort: &str, term: &str) -> (String, String) {
    let params = "(a Int) (b Int) (c Int) (p Bool) (q Bool) (u (_ BitVec 8)) (v (_ BitVec 8)) (m (Array Int Int))";
    let language = learned(&format!("(declare-term-types ((E 0)) (((e)))) (define-fun f ({params}) {sort} {term})"));
    let function = &language.functions[0];
    let name = |var| if let Var::Input(place) = var { function.params[place].name.clone() } else { Name::from("?") };
    (function.body.smt(&language, &name), function.body.infix(&name))
}

#[test]
fn infix_text_has_the_parentheses_that_it_needs() {
    const BITS: &str = "(_ BitVec 8)";
    for (sort, term, expected) in [
        ("Int", "(- (- a b) (- b c))", "a - b - (b - c)"),
        ("Int", "(* (+ a b) (* b (- c)))", "(a + b) * b * -c"),
        ("Int", "(* a (div b c))", "a * (b div c)"),
        ("Int", "(* a (* (div b c) c))", "a * (b div c * c)"),
        ("Int", "(- (- a))", "-(-a)"),
        ("Int", "(+ 1 (ite p a (ite q b c)))", "1 + (p ? a : q ? b : c)"),
        ("Int", "(select (store m a (abs b)) 0)", "m[a := abs(b)][0]"),
        ("Bool", "(or (and p (not q)) (not (= a b)) (not (< a b)))", "p && !q || a != b || a >= b"),
        (
            "Bool",
            "(and (< 0 a) (not (<= 1 b)) (not (bvsgt u v)) (not (< a b c)))",
            "a > 0 && b < 1 && u <=s v && !(a < b < c)",
        ),
        ("(_ BitVec 12)", "(concat #x0 u)", "zero_extend(u, 4)"),
        ("Bool", "(= (< a b) p)", "(a < b) == p"),
        ("Bool", "(or (= p true) (= false q) (not (= p false)))", "p || !q || p"),
        ("Bool", "(=> (=> p q) p)", "(p => q) => p"),
        (BITS, "(bvor (bvand u #xf0) (bvlshr (bvadd u v) #x01))", "(u & 0xf0) | ((u + v) >> 1)"),
        (
            BITS,
            "(concat ((_ extract 3 0) u) ((_ extract 7 4) ((_ rotate_left 1) v)))",
            "u[3:0] ++ rotate_left(v, 1)[7:4]",
        ),
    ] {
        assert_eq!(both_ways(sort, term).1, expected);
    }
}

#[test]
fn operators_take_two_arguments_but_for_and_and_or() {
    for (term, expected) in [
        ("(< a b (- a b c))", "(and (< a b) (< b (- (- a b) c)))"),
        ("(distinct a b c)", "(and (distinct a b) (distinct a c) (distinct b c))"),
        ("(=> p q (or p q p))", "(=> p (=> q (or p q p)))"),
    ] {
        assert_eq!(both_ways("Bool", term).0, expected);
    }
}

#[test]
fn literals() {
    assert_eq!(Value::int(-3).to_string(), "(- 3)");
    assert_eq!(format!("{} {}", Value::bitvec(12, 10u8), Value::bitvec(3, 1u8)), "#x00a #b001");
    assert_eq!(Value::String("a\"\\u\\n\né".into()).to_string(), r#""a""\u{5c}u\n\u{a}\u{e9}""#);
    assert_eq!(
        ["$+", "a b", "1x", "let", ""].map(|name| Symbol(name).to_string()),
        ["$+", "|a b|", "|1x|", "|let|", "||"]
    );

    let array = Value::Array(Array::new(Value::int(0), [(Value::Bool(true), Value::int(-1))]).into());
    assert_eq!(array.to_string(), "(store ((as const (Array Bool Int)) 0) true (- 1))");
    assert_eq!(array.infix(), "[true: -1, else 0]");
    let empty = Value::Array(Array::new(Value::int(0), []).into());
    let sort = Sort::Array(Sort::BitVec(4).into(), Sort::Int.into());
    assert_eq!(empty.smt(&Language::default(), &sort), "((as const (Array (_ BitVec 4) Int)) 0)");
}

#[test]
fn state_is_named_after_its_inputs_and_long_clauses_are_broken() {
    let text = "(declare-term-types ((S 0)) ((($seq S S))))
        (define-funs-rec ((S.Sem ((x_out Int) (s S) (x Int) (y Int) (y_out Int)) Bool))
          ((! (match s ((($seq f g) (exists ((i Int) (j Int) (k Int) (l Int))
                (and (S.Sem i f x y j) (S.Sem k g i j l) (= x_out k) (= y_out l))))))
              :input (x y) :output (x_out y_out))))";
    assert_snapshot!(first_case(text, &Layout { width: 44, ..Layout::default() }), @r"
    (($seq t1 t2)
      (exists ((x_1 Int) (y_1 Int))
        (and
          (S.Sem x_1 t1 x y y_1)
          (S.Sem x_out t2 x_1 y_1 y_out))))
    ");
}

#[test]
fn numbered_state_is_named_after_its_stem_and_plain_equations_share_lines() {
    let text = "(declare-term-types ((S 0)) ((($swap S))))
        (define-funs-rec ((S.Sem ((s S) (x0 Int) (y0 Int) (z0 Int) (x1 Int) (y1 Int) (z1 Int)) Bool))
          ((! (match s ((($swap f) (exists ((i Int)) (and (S.Sem f x0 y0 z0 y1 x1 i) (= z1 (- i)))))))
              :input (x0 y0 z0) :output (x1 y1 z1))))";
    assert_snapshot!(first_case(text, &Layout { width: 60, ..Layout::default() }), @r"
    (($swap t1)
      (exists ((x_1 Int) (y_1 Int) (z_1 Int))
        (and
          (S.Sem t1 x0 y0 z0 x_1 y_1 z_1)
          (= x1 y_1) (= y1 x_1)
          (= z1 (- z_1)))))
    ");
}

#[test]
fn chosen_names_capture_nothing() {
    let text = "(declare-term-types ((E 0)) (((f E Int E) (c))))
        (define-fun b () Int 1)
        (define-funs-rec ((E.Sem ((t1 E) (a Int) (n Int) (r Int)) Bool))
          ((! (match t1 (((f e k g) (exists ((i Int) (j Int)) (and (E.Sem g a n j) (E.Sem e a k i) (= r (- i j)))))))
              :input (a n) :output (r))))";
    assert_snapshot!(first_case(text, &Layout::default()), @r"
    ((f e1 v e2)
      (exists ((r_2 Int) (r_1 Int)) (and (E.Sem e2 a n r_2) (E.Sem e1 a v r_1) (= r (- r_1 r_2)))))
    ");
}

#[test]
fn a_table_of_outputs_keeps_its_indices() {
    let text = "(declare-term-types ((R 0)) ((($or R R))))
        (define-funs-rec ((R.Sem ((t R) (X_0_0 Bool) (X_0_1 Bool)) Bool))
          ((! (match t ((($or f g) (exists ((i Bool) (j Bool) (k Bool) (l Bool))
                (and (R.Sem f i j) (R.Sem g k l) (= X_0_0 (or i k)) (= X_0_1 (or j l)))))))
              :input () :output (X_0_0 X_0_1))))";
    assert_snapshot!(first_case(text, &Layout::default()), @r"
    (($or t1 t2)
      (exists ((a_0_0 Bool) (a_0_1 Bool) (b_0_0 Bool) (b_0_1 Bool))
        (and
          (R.Sem t1 a_0_0 a_0_1)
          (R.Sem t2 b_0_0 b_0_1)
          (= X_0_0 (or a_0_0 b_0_0))
          (= X_0_1 (or a_0_1 b_0_1)))))
    ");
}

#[test]
fn a_defined_local_is_named_for_its_output_or_for_what_it_holds() {
    let text = "(declare-term-types ((E 0)) (((f))))
        (define-funs-rec ((Sem ((t E) (x Int) (m (Array Int Int)) (r Int) (z Bool) (again Int)) Bool))
          ((! (match t ((f (exists ((i Int) (j Int))
                (and (= i (+ x 1)) (= j (* x x)) (= r (+ (select m i) j)) (= z (= r 0)) (= again r))))))
              :input (x m))))";
    assert_snapshot!(first_case(text, &Layout::default()), @r"
    (f
      (exists ((address Int) (product Int))
        (and
          (= address (+ x 1))
          (= product (* x x))
          (= r (+ (select m address) product))
          (= z (= r 0))
          (= again r))))
    ");
}
