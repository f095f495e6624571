//! What people write, and other SemGuS tools read.

use std::hash::{BuildHasher, RandomState};

use semlens_language::{
    Answer, Array, Language, Node, Query, RelationId, Sort, Value, print, read, read_term, read_value,
};

use crate::{calc_with, problems, read_clean};

fn query(language: &Language, term: &str, inputs: &[&str]) -> Query {
    let (term, term_types) = read_term(language, term).unwrap();
    let relation = language.relations.iter().position(|it| it.term_type == term_types[0]).map(RelationId).unwrap();
    let inputs = language.relation(relation).input_params().zip(inputs);
    Query { relation, term, inputs: inputs.map(|(it, text)| read_value(language, &it.sort, text).unwrap()).collect() }
}

/// The first output, which must be the same once the language is printed and read again.
#[track_caller]
fn eval(text: &str, term: &str, inputs: &[&str]) -> String {
    let language = read_clean(text).language;
    let [first, second] = [read_clean(&print::file(&language)).language, language]
        .map(|it| it.run(&query(&it, term, inputs), 1000).outputs().map_or("none".into(), |all| all[0].infix()));
    assert_eq!(first, second);
    first
}

#[test]
fn a_name_may_start_with_a_digit() {
    let text = include_str!("files/digit-first.sem");
    assert_eq!(eval(text, "($add 1st $in)", &["4"]), "5");
    assert!(print::file(&read(text).language).contains("(|1st|)"));
}

#[test]
fn a_name_between_bars_is_the_same_name() {
    assert_eq!(eval(include_str!("files/quoted-operator.sem"), "($shl $w $w)", &["2"]), "8");
    let text = "(|declare-term-types| ((|E| 0)) (((|let| E) (k))))
        (declare-datatype D ((|d|)))
        (define-funs-rec ((Sem ((t E) (r (_ |BitVec| 8))) |Bool|))
          ((! (match |t| (((|let| e) (Sem e r))
              (|k| (|and| |true| ((_ |is| |d|) d) ((_ |divisible| 2) 4) (|=| |r| (|bvnot| (_ |bv5| 8)))))))
            :output (|r|))))";
    assert_eq!(eval(text, "(|let| k)", &[]), "0xfa");
}

#[test]
fn terms_may_be_inputs_and_be_taken_apart() {
    let text = include_str!("files/term-as-input.sem");
    assert_eq!(eval(text, "($call $in)", &["($def $in)", "3"]), "3");
    let by_equation = text.replace("(= b (body d))", "(= d ($def b))");
    assert_eq!(eval(&by_equation, "($call $in)", &["($def $in)", "3"]), "3");
}

#[test]
fn helper_relations_are_run_and_have_no_productions() {
    let text = include_str!("files/helper-relation.sem");
    assert_eq!(eval(text, "$size", &["(more 5 (more 6 end))"]), "2");
    let language = read(text).language;
    assert_eq!(language.rule_ids().map(|id| &*language.production(id).name).collect::<Vec<_>>(), ["$size"]);
    assert!(read_term(&language, "Count").is_err());
}

#[test]
fn a_helper_relation_may_run_terms() {
    let text = "(declare-term-types ((S 0)) ((($double) ($fail) ($times Int S))))
        (define-funs-rec ((S.Sem ((t S) (x Int) (r Int)) Bool) (Loop ((n Int) (body S) (x Int) (r Int)) Bool))
          ((! (match t (($double (= r (* 2 x))) ($fail false) (($times n s) (Loop n s x r)))) :input (x) :output (r))
           (! (ite (<= n 0) (= r x) (exists ((y Int)) (and (S.Sem body x y) (Loop (- n 1) body y r)))) :output (r))))";
    assert_eq!(eval(text, "($times 3 ($times 2 $double))", &["1"]), "64");
    assert_eq!(["($times 0 $fail)", "($times 1 $fail)"].map(|term| eval(text, term, &["1"])), ["1", "none"]);
}

#[test]
fn arrays_over_few_keys_are_equal_if_their_cells_are() {
    let text = include_str!("files/equal-arrays.sem");
    assert_eq!(eval(text, "$k", &[]), "true");
    assert_eq!(eval(&text.replace("(rb)", "(rb) (rc)"), "$k", &[]), "false");

    let language = read(text).language;
    let sort = Sort::Array(Sort::Datatype("Reg".into()).into(), Sort::Int.into());
    let cells = |names: &[&str]| {
        names.iter().map(|&it| (Value::Node(Node::new(it.into(), [])), Value::int(1))).collect::<Vec<_>>()
    };
    let answer = |array: Array| Answer::Outputs([Value::Array(array.into())].into());
    let ones = answer(Array::new(Value::int(1), []));
    assert!(!ones.contradicts(&answer(language.array(&sort, Value::int(0), cells(&["ra", "rb"])))));
    assert!(ones.contradicts(&answer(language.array(&sort, Value::int(0), cells(&["ra"])))));

    // Every spelling of every array from two bits to three values.
    let spell = |code: u32, default: u32| {
        let cells = (0..4).map(|key| (Value::bitvec(2, key), Value::int(code / 3u32.pow(key) % 3)));
        (code, Array::new(Value::int(default), cells))
    };
    let all: Vec<_> = (0..81).flat_map(|code| (0..4).map(move |default| spell(code, default))).collect();
    let hasher = RandomState::new();
    for ((first, left), (second, right)) in all.iter().flat_map(|left| all.iter().map(move |right| (left, right))) {
        assert_eq!([left == right, left.cmp(right).is_eq()], [first == second; 2], "{left:?} {right:?}");
        assert!(first != second || hasher.hash_one(left) == hasher.hash_one(right));
    }
}

#[test]
fn an_extra_layer_of_parentheses_is_one_error_with_a_fix() {
    let wrapped = ["(check-synth)", "(= r x)", "(twice a)", "((n Int))", "((a Int) (b Int))", "($lit Int)"];
    let texts = wrapped.map(|form| calc_with(form, &format!("({form})")));
    for text in texts.iter().map(String::as_str).chain([include_str!("files/extra-parentheses.sem")]) {
        let source = read(text);
        let [problem] = &source.problems[..] else { panic!("{:?}", problems(&source)) };
        let [open, close] = source.extra_parentheses(problem).unwrap_or_else(|| panic!("{:?}", problems(&source)));
        read_clean(&[&text[..open.start], &text[open.end..close.start], &text[close.end..]].concat());
    }
    let lacking = read(&calc_with("((n Int))", "(n Int)"));
    assert!(matches!(&problems(&lacking)[..], [only] if only.ends_with("lacks one layer of parentheses")));
}

#[test]
fn the_format_of_2021_is_one_error() {
    assert_eq!(
        problems(&read(include_str!("files/old-format.sem"))),
        [
            "1 syntax `declare-term-type`: `declare-term-type` is from the SemGuS format of 2021, which semlens does not read"
        ]
    );
}
