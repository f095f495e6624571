//! Any line that an interpreter prints is read without a panic, and a value that is read survives a round trip.

#![no_main]

use std::sync::{Arc, LazyLock};

use libfuzzer_sys::fuzz_target;
use semlens_language::{Answer, Language, Node, Query, RelationId};
use semlens_oracle::{Line, decode_query, encode_query, read_line};

const SORTS: [&str; 10] = [
    "Bool",
    "Int",
    "(_ BitVec 8)",
    "(_ BitVec 100)",
    "String",
    "RegLan",
    "List",
    "E",
    "(Array Int Int)",
    "(Array String (Array Bool List))",
];

/// For each sort, a language with one input and one output of it.
static LANGUAGES: LazyLock<[Arc<Language>; 10]> = LazyLock::new(|| {
    SORTS.map(|sort| {
        let source = semlens_language::read(&format!(
            "(declare-datatypes ((List 0)) (((nil) (cons (head Int) (tail List)))))
             (declare-term-types ((E 0)) ((($x) ($lit Int) ($+ E E))))
             (define-funs-rec ((E.Sem ((t E) (x {sort}) (r {sort})) Bool))
               ((! (match t ()) :input (x) :output (r))))"
        ));
        assert!(!source.has_errors());
        source.language
    })
});

fuzz_target!(|line: &[u8]| {
    for language in &*LANGUAGES {
        match read_line(language, RelationId(0), 7, line) {
            Line::Reply(Answer::Outputs(outputs)) => {
                // Outputs are printed in findings, and become the inputs of later requests.
                assert!(!outputs[0].to_string().is_empty());
                let query = Query { relation: RelationId(0), term: Node::new("$x".into(), []), inputs: outputs };
                let request = encode_query(language, &query);
                assert!(!request.contains(['\n', '\r']));
                assert_eq!(decode_query(language, &request), Some(query));
            }
            Line::Reply(Answer::Error(fault)) => assert!(fault.message.chars().count() < 1000),
            _ => {}
        }
    }
});
