//! What holds of every text and every rule.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use semlens_language::{Query, RelationId, Value, print, read, read_term};

use crate::{CALC, read_clean, with_clauses};

const SORTS: [&str; 7] = ["Int", "Bool", "(_ BitVec 8)", "String", "(Array Int Bool)", "Pair", "RegLan"];

/// For each of `SORTS`, its leaves and its operators. `@` and a digit stand for a term of the sort at that place.
const SHAPES: [(&[&str], &[&str]); 7] = [
    (
        &["x", "v", "0", "3", "(- 2)", "123456789012345678901234567890"],
        &[
            "(+ @0 @0 @0)",
            "(- @0)",
            "(- @0 @0 @0)",
            "(* @0 @0)",
            "(div @0 @0)",
            "(mod @0 @0)",
            "(abs @0)",
            "(ite @1 @0 @0)",
            "(bv2nat @2)",
            "(str.len @3)",
            "(str.indexof @3 @3 @0)",
            "(first @5)",
            "(let ((x @0)) @0)",
            "(match @5 ((none @0) ((pair x v) @0)))",
        ],
    ),
    (
        &["true", "false", "(< x v)"],
        &[
            "(not @1)",
            "(and @1 @1 @1)",
            "(or @1 @1)",
            "(xor @1 @1 @1)",
            "(=> @1 @1 @1)",
            "(<= @0 @0 @0)",
            "(= @0 @0 @0)",
            "(distinct @2 @2 @2)",
            "(bvslt @2 @2)",
            "(bvumulo @2 @2)",
            "(select @4 @0)",
            "((_ is pair) @5)",
            "(str.in_re @3 @6)",
            "(str.< @3 @3)",
            "(= @1 @1)",
        ],
    ),
    (
        &["#x80", "#b00000011", "(_ bv255 8)", "((_ int2bv 8) x)"],
        &[
            "(bvadd @2 @2 @2)",
            "(bvneg @2)",
            "(bvsdiv @2 @2)",
            "(bvashr @2 @2)",
            "((_ rotate_left 3) @2)",
            "((_ extract 11 4) (concat @2 @2))",
            "((_ sign_extend 7) (bvcomp @2 @2))",
        ],
    ),
    (
        &[r#""""#, r#""a""b""#, r#""\u{5c}u{41}\u{a}é""#, "(str.from_int x)"],
        &["(str.++ @3 @3 @3)", "(str.substr @3 @0 @0)", "(str.replace_all @3 @3 @3)", "(str.replace_re @3 @6 @3)"],
    ),
    (&["((as const (Array Int Bool)) false)"], &["(store @4 @0 @1)", "((as const (Array Int Bool)) @1)"]),
    (&["none", "(pair x v)"], &["(pair @0 @0)", "(ite @1 @5 @5)"]),
    (&["re.allchar", "re.none"], &["(str.to_re @3)", "(re.* @6)", "(re.union @6 @6 @6)", "((_ re.loop 1 2) @6)"]),
];

fn fill(shape: &'static str, depth: u32) -> BoxedStrategy<String> {
    let mut pieces = shape.split('@');
    let start = pieces.next().unwrap();
    let holes = pieces.map(|piece| term(piece[..1].parse().unwrap(), depth).prop_map(|term| term + &piece[1..]));
    holes.collect::<Vec<_>>().prop_map(move |filled| format!("{start}{}", filled.concat())).boxed()
}

fn term(sort: usize, depth: u32) -> BoxedStrategy<String> {
    let (leaves, operators) = SHAPES[sort];
    let shapes = if depth == 0 { leaves.to_vec() } else { [leaves, operators].concat() };
    select(shapes).prop_flat_map(move |shape| fill(shape, depth.saturating_sub(1))).boxed()
}

fn rule_file() -> impl Strategy<Value = String> {
    (0..SORTS.len()).prop_flat_map(|sort| {
        let clause = (select(&["a", "b"][..]), term(1, 2), term(sort, 3)).prop_map(|(child, guard, output)| {
            format!("(exists ((v Int)) (and (= r {output}) (Sem {child} (+ x 1) v) {guard}))")
        });
        prop::collection::vec(clause, 1..3).prop_map(move |clauses| with_clauses(SORTS[sort], &clauses.join(" ")))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn printed_rules_read_back_the_same(text in rule_file()) {
        let written = read_clean(&text).language;
        let again = read_clean(&print::file(&written)).language;
        // The first printing spells out chains such as `(<= a b c)`. After it nothing changes.
        let printed = print::file(&again);
        prop_assert_eq!(print::file(&read_clean(&printed).language), printed);
        let term = read_term(&written, "($f $x $x)").unwrap().0;
        for x in [-3, 0, 1, 200] {
            let query = Query { relation: RelationId(0), term: term.clone(), inputs: [Value::int(x)].into() };
            let (before, after) = (written.run(&query, 10), again.run(&query, 10));
            prop_assert!(before.is_definite());
            prop_assert_eq!(before.outputs().map(|outputs| outputs.len()), after.outputs().map(|outputs| outputs.len()));
            // A regular expression is printed with two-argument operators, which spells the same language otherwise.
            if let (Some(before), Some(after)) = (before.outputs(), after.outputs()) {
                let same = semlens_language::Op::Eq.apply(&[before[0].clone(), after[0].clone()]);
                prop_assert_eq!(same, Ok(Value::Bool(true)));
            }
        }
    }

    #[test]
    fn a_shuffled_file_is_read_with_every_place_in_its_text(
        moves in prop::collection::vec((0..CALC.len(), 0..40usize, 0..CALC.len()), 1..4),
    ) {
        let mut text = CALC.to_string();
        for (from, length, to) in moves {
            let moved: String = text.drain(from..text.len().min(from + length)).collect();
            text.insert_str(to.min(text.len()), &moved);
        }
        let source = read(&text);
        prop_assert!(source.problems.iter().all(|problem| text.get(problem.span.range()).is_some()));
        for occurrence in source.symbols.occurrences() {
            let name = &source.symbols.get(occurrence.symbol).name;
            prop_assert_eq!(source.tree.slice(occurrence.span).trim_matches('|'), &**name);
        }
    }
}
