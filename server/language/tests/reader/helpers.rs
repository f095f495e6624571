//! Recursive functions, the functions that learned rules bring, and datatypes taken apart by equations.

use std::sync::Arc;

use insta::assert_snapshot;
use semlens_language::print::{self, Layout};
use semlens_language::{
    Clause, Expr, Function, Helpers, Language, NoValue, Op, Param, Query, RelationId, Rule, RuleId, Sort, Value, Var,
    read_term, read_value,
};

use crate::read_clean;

const GRAMMAR: &str = "(declare-datatype List ((nil) (cons (hd Int) (tl List))))
    (declare-datatype Shape ((dot) (line (length Int)) (box (width Int) (height Int))))
    (declare-term-types ((E 0)) ((($f E) ($x) ($loop))))";
const ID: RuleId = RuleId { relation: RelationId(0), production: 0 };

fn file(functions: &str, clauses: &str) -> String {
    format!(
        "{GRAMMAR} {functions}
         (define-funs-rec ((Sem ((t E) (x Int) (l List) (s Shape) (r Int)) Bool))
           ((! (match t ((($f e) {clauses}) ($x (= r x)) ($loop (Sem t x l s r)))) :input (x l s) :output (r))))"
    )
}

fn language(functions: &str, clauses: &str) -> Arc<Language> {
    read_clean(&file(functions, clauses)).language
}

fn call(language: &Language, name: &str, args: &[i64]) -> Result<Value, NoValue> {
    let function = language.functions.iter().find(|function| &*function.name == name).unwrap();
    Op::Call(function.clone()).apply(&args.iter().map(|&arg| Value::int(arg)).collect::<Vec<_>>())
}

const RECURSIVE: &str = "
    (define-fun-rec gcd ((a Int) (b Int)) Int (ite (= b 0) (size a) (gcd b (mod a b))))
    (define-fun size ((a Int)) Int (abs a))
    (define-fun-rec sum ((n Int)) Int (ite (= n 0) 0 (+ n (sum (- n 1)))))
    (define-funs-rec ((parity ((n Int)) Int) (even ((n Int)) Bool) (odd ((n Int)) Bool))
      ((ite (even n) 0 1) (or (= n 0) (odd (- n 1))) (and (not (= n 0)) (=> (> n 0) (even (- n 1))))))";

#[test]
fn recursive_functions_run_on_a_small_stack_until_their_fuel_ends() {
    let run = || {
        let language = language(RECURSIVE, "(= r (gcd x 12))");
        assert_eq!(call(&language, "gcd", &[-18, 12]), Ok(Value::int(6)));
        assert_eq!(call(&language, "sum", &[50_000]), Ok(Value::int(1_250_025_000)));
        assert_eq!(call(&language, "sum", &[-1]), Err(NoValue::TooLarge));
        assert_eq!([7, 10].map(|n| call(&language, "parity", &[n])), [1, 0].map(|it| Ok(Value::int(it))));
        let recursive = language.functions.iter().filter(|it| it.is_recursive()).map(|it| &*it.name);
        assert_eq!(recursive.collect::<Vec<_>>(), ["gcd", "sum", "even", "odd"]);
        assert_eq!(read_clean(&print::file(&language)).language.functions, language.functions);
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(run).unwrap().join().unwrap();
}

fn input(place: usize) -> Expr {
    Expr::Var(Var::Input(place))
}

fn length(name: &str, step: i64) -> Arc<Function> {
    let list = Param { name: "l".into(), sort: Sort::Datatype("List".into()) };
    Function::recursive(name.into(), vec![list], Sort::Int, |own| {
        let tail = Expr::app(Op::Field { selector: "tl".into(), constructor: "cons".into(), index: 1 }, [input(0)]);
        let more = Expr::app(Op::Add, [Expr::Const(Value::int(step)), Expr::app(own.clone(), [tail])]);
        Expr::app(Op::Ite, [Expr::app(Op::Is("nil".into()), [input(0)]), Expr::Const(Value::int(0)), more])
    })
}

fn calling(functions: &[Arc<Function>]) -> Rule {
    let calls = functions.iter().map(|function| Expr::app(Op::Call(function.clone()), [input(1)]));
    Rule { clauses: vec![Clause { outputs: vec![Expr::app(Op::Add, calls)], ..Clause::default() }] }
}

#[test]
fn learned_functions_are_added_once_under_free_names_and_then_reused() {
    assert_eq!(length("len", 1), length("len", 1));
    let rule = calling(&[length("len", 1), length("len", 2), length("count", 1), length("x", 3), length("abs", 4)]);
    let before = language("", "false");
    let mut helpers = Helpers::new(&before);
    let written = print::case(&before, ID, &helpers.adopt(&rule), &Layout::default());
    assert_eq!(written, "(($f t1) (= r (+ (+ (+ (+ (len l) (len_2 l)) (len l)) (x_2 l)) (abs_2 l))))");
    let definitions = helpers.definitions(&Layout::default());
    assert_eq!(definitions.len(), 4);
    assert_eq!(
        definitions[0],
        "(define-fun-rec len ((l List)) Int (match l ((nil 0) ((cons l_hd l_tl) (+ 1 (len l_tl))))))"
    );

    let after = language(&definitions.join("\n"), "false");
    assert_eq!(after.functions[0], length("len", 1));
    let mut helpers = Helpers::new(&after);
    assert_eq!(print::case(&after, ID, &helpers.adopt(&rule), &Layout::default()), written);
    assert_eq!(helpers.added(), []);
}

#[test]
fn a_rule_lists_its_functions_callees_first() {
    let language = language(RECURSIVE, "(= r (+ (parity x) (gcd x (parity x))))");
    let functions = language.written_rule(ID).unwrap().functions();
    assert_eq!(functions.iter().map(|it| &*it.name).collect::<Vec<_>>(), ["even", "odd", "parity", "size", "gcd"]);
}

#[test]
fn a_partial_recursive_function_has_a_test_for_its_domain() {
    let text = "(define-fun-rec down ((n Int) (d Int)) Int (ite (= n 0) (div 1 d) (down (- n 1) (- d 1))))";
    let language = language(&format!("{text} {RECURSIVE}"), "false");
    let test = Op::Call(language.functions[0].domain().unwrap());
    for (n, d) in [(0, 0), (3, 3), (3, 4), (0, 1)] {
        assert_eq!(test.apply(&[n, d].map(Value::int)), Ok(Value::Bool(call(&language, "down", &[n, d]).is_ok())));
    }
    assert_eq!(language.functions[3].domain(), None);
}

/// The clauses as they are printed, which must mean the same and print the same once they are read back.
fn printed(clauses: &str) -> String {
    let text = |language: &Language| {
        let case =
            print::case(language, ID, language.written_rule(ID).unwrap(), &Layout { width: 500, ..Layout::default() });
        case["(($f t1)".len()..case.len() - 1].trim().to_string()
    };
    let first = language("", clauses);
    let second = language("", &text(&first).replace("t1", "e"));
    for term in ["($f $x)", "($f $loop)"] {
        for (list, shape) in [("nil", "dot"), ("(cons 1 nil)", "(line 2)"), ("(cons 3 (cons 4 nil))", "(box 5 6)")] {
            let inputs = first.relations[0].input_params().zip(["7", list, shape]);
            let inputs = inputs.map(|(param, text)| read_value(&first, &param.sort, text).unwrap()).collect();
            let query = Query { relation: ID.relation, term: read_term(&first, term).unwrap().0, inputs };
            assert_eq!(second.run(&query, 20), first.run(&query, 20), "{query:?}");
        }
    }
    assert_eq!(text(&second), text(&first));
    text(&first)
}

#[test]
fn datatypes_are_taken_apart_by_equations() {
    let all = [
        "(and ((_ is cons) l) (= r (hd l)))",
        "(and (not ((_ is nil) l)) (> (hd l) 1) (Sem e x l s r))",
        "(and ((_ is cons) l) ((_ is cons) (tl l)) (= r (hd (tl l))))",
        "(and (not (= s dot)) (not ((_ is box) s)) (= r (length s)))",
        "(and (not ((_ is line) s)) ((_ is nil) l) (= r 0))",
        "(= r (+ (width s) (ite ((_ is nil) l) 0 (hd l))))",
    ];
    assert_snapshot!(all.map(printed).join("\n"), @r"
    (exists ((l_hd Int) (l_tl List)) (and (= l (cons l_hd l_tl)) (= r l_hd)))
    (exists ((l_hd Int) (l_tl List)) (and (= l (cons l_hd l_tl)) (> l_hd 1) (Sem t1 x l s r)))
    (exists ((l_hd Int) (l_tl_hd Int) (l_tl_tl List)) (and (= l (cons l_hd (cons l_tl_hd l_tl_tl))) (= r l_tl_hd)))
    (exists ((s_length Int)) (and (= s (line s_length)) (= r s_length)))
    (and (not ((_ is line) s)) (= l nil) (= r 0))
    (exists ((s_width Int) (s_height Int)) (and (= s (box s_width s_height)) (= r (+ s_width (ite (= l nil) 0 (hd l))))))
    ");
}
