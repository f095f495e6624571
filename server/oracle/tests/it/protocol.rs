//! The JSON form of each sort, and what a line of output is taken for.

use semlens_language::{Answer, Language, RelationId};
use semlens_oracle::{Line, decode_query, encode_query, read_line};

use crate::support::language;

/// A language with one input `x` and one output `r`, both of this sort.
fn over(sort: &str) -> std::sync::Arc<Language> {
    language(&format!(
        "(declare-datatypes ((List 0)) (((nil) (cons (head Int) (tail List)))))
         (declare-term-types ((E 0)) ((($x))))
         (define-funs-rec ((E.Sem ((t E) (x {sort}) (r {sort})) Bool)) ((! (match t ()) :input (x) :output (r))))"
    ))
}

fn read(language: &Language, line: &[u8]) -> String {
    match read_line(language, RelationId(0), 7, line) {
        Line::Reply(Answer::Outputs(outputs)) => outputs[0].to_string(),
        Line::Reply(Answer::Error(fault)) => format!("{:?}: {}", fault.kind, fault.message),
        other => format!("{other:?}"),
    }
}

fn read_output(sort: &str, json: &str) -> String {
    read(&over(sort), format!(r#"{{"id": 7, "outputs": {{"r": {json}}}}}"#).as_bytes())
}

#[test]
fn every_sort_is_written_as_it_is_read() {
    for (sort, json) in [
        ("Bool", "true"),
        ("Int", "-5"),
        ("Int", "-123456789012345678901234567890123456789012345"),
        ("(_ BitVec 8)", "255"),
        ("(_ BitVec 128)", "340282366920938463463374607431768211455"),
        ("String", r#""a\"\\\n\u2028é😀""#),
        ("(Array Int (Array Bool Int))", r#"{"default":{"default":0,"entries":[[true,1]]},"entries":[]}"#),
        ("(Array Int Int)", r#"{"default":0,"entries":[[-1,2],[3,4]]}"#),
        ("List", r#"["cons",1,["nil"]]"#),
        ("RegLan", r#"["re.++",["re.loop",["re.range","a","z"],1,2],["re.all"],["re.*",["str.to_re","a"]]]"#),
    ] {
        let (language, request) =
            (over(sort), format!(r#"{{"relation":"E.Sem","term":["$x"],"inputs":{{"x":{json}}}}}"#));
        let query = decode_query(&language, &request).expect(json);
        assert_eq!(encode_query(&language, &query), request);
        assert_eq!(read_output(sort, json), query.inputs[0].to_string());
    }
}

#[test]
fn numbers_may_come_as_strings() {
    assert_eq!(read_output("Int", r#""-18446744073709551616""#), "(- 18446744073709551616)");
    assert_eq!(read_output("(_ BitVec 8)", r#""171""#), read_output("(_ BitVec 8)", "171"));
}

#[test]
fn a_wrong_value_is_named() {
    let deep = format!("{}[\"nil\"]{}", "[\"cons\",1,".repeat(100_000), "]".repeat(100_000));
    for (sort, json, words) in [
        ("Int", "1.5", "gives 1.5 where an Int belongs, in the output r"),
        ("Int", "1e+21", "gives 1e+21 where an Int"),
        ("Int", "null", "gives null where an Int"),
        ("Int", r#""""#, "where an Int"),
        ("Int", r#""-""#, "where an Int"),
        ("Int", r#""1_0""#, "where an Int"),
        ("Int", "NaN", "is not valid JSON"),
        ("Int", &"9".repeat(100_001), "Limit: the interpreter's reply is past the limit of 100000 digits"),
        ("Bool", "1", "gives 1 where a Bool"),
        ("(_ BitVec 8)", "256", "gives 256 where a (_ BitVec 8)"),
        ("(_ BitVec 8)", "-1", "gives -1 where a (_ BitVec 8)"),
        ("String", r#""\ud800""#, "where a String"),
        ("(Array Int Int)", "[1, 2]", "where an array"),
        ("(Array Int Int)", r#"{"default":0,"entries":[[1]]}"#, "where an array"),
        ("(Array Int Int)", r#"{"default":0,"entries":[[1,true]]}"#, "gives true where an Int"),
        ("List", r#"["snoc"]"#, r#"the unknown constructor "snoc" where a value of List"#),
        ("List", r#"["cons",1]"#, r#"too few fields for "cons""#),
        ("List", r#"["nil",1]"#, r#"too many fields for "nil""#),
        ("List", &deep, "Limit: the interpreter's reply is past the limit of 512 nested values"),
    ] {
        let found = read_output(sort, json);
        assert!(found.contains(words), "{found}");
    }
}

#[test]
fn replies_are_told_from_other_lines() {
    let language = over("Int");
    for (line, expected) in [
        (&br#"{"outputs":{"extra":[],"r":1},"id":7,"error":null}"#[..], "1"),
        (b"\xef\xbb\xbf{\"id\":7,\"outputs\":{\"r\":1}}\r", "1"),
        (b"caf\xe9 {1: 2} {\"id\":7,\"outputs\":{\"r\":1}}", "1"),
        (br#"{"id":7,"undefined":"by zero"}"#, r#"Reply(Undefined("by zero"))"#),
        (br#"{"id":7,"gave_up":true}"#, r#"Reply(GaveUp("true"))"#),
        (br#"{"id":8,"undefined":""}"#, r#"Misplaced("8")"#),
        (br#"{"id":7,"outputs":[1]}"#, "gives [1] where an object of outputs by name belongs"),
        (br#"{"id":7,"r":1}"#, "has none of"),
        (br#"{"id":7,"outputs":{"r":1},"error":"x"}"#, "has more than one of"),
        (br#"{"id":7,"relation":"E.Sem","term":["$x"],"inputs":{"x":1}}"#, "Stray"),
        (br#"reply: {"id":6,"outputs":{"r":1}}"#, "Stray"),
        (b"[7, 1, 2, 3, 4, 5]", "Stray"),
        (b"", "Stray"),
    ] {
        let found = read(&language, line);
        assert!(found == expected || expected.len() > 1 && found.contains(expected), "{found}");
    }
}
