//! Printed rules read back the same: random rules, under names that invite capture.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::learned;
use crate::print::{Layout, case, file};
use crate::{
    Array, Clause, Expr, Language, Node, Op, Param, Query, RelationId, Rule, RuleId, Run, Sort, Step, Value, Var, read,
};

const TEMPLATE: &str = r#"
(declare-datatypes ((List 0)) (((nil) (c (d Int) (tmp1 List)))))
(declare-term-types ((E 0)) (((|the rule| E Int E) (t2))))
(define-fun b ((a Int)) Int (+ a 1))
(define-funs-rec
  ((|E Sem| ((r Int) (t1 E) (a Int) (|a b| Bool) (a_1 (_ BitVec 8)) (n String) (m (Array Bool Int)) (l List)
             (m_out (Array Bool Int)) (|1| (_ BitVec 8))) Bool)
   (Test ((t E) (a Int) (r Bool)) Bool))
  ((! (match t1 (CASE (t2 (and (= r (* a a)) (= m_out (store m |a b| a)) (= |1| (bvnot a_1))))))
      :input (a |a b| a_1 n m l) :output (r m_out |1|))
   (! (match t ((t2 (= r (< 0 a))))) :input (a) :output (r))))"#;
const ID: RuleId = RuleId { relation: RelationId(0), production: 0 };

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| learned(&TEMPLATE.replace("CASE", "")));

/// Every operator with every list of up to three arguments that it takes, and its result.
static SIGNATURES: LazyLock<Vec<(Op, Vec<Sort>, Sort)>> = LazyLock::new(|| {
    let sorts = sorts();
    let mut lists: Vec<Vec<Sort>> = vec![vec![]];
    for length in 0..3 {
        let shorter: Vec<_> = lists.iter().filter(|list| list.len() == length).cloned().collect();
        lists.extend(
            shorter.iter().flat_map(|list| sorts.iter().map(|sort| [list, std::slice::from_ref(sort)].concat())),
        );
    }
    let others = [
        Op::Extract(7, 0),
        Op::RotateLeft(3),
        Op::IntToBv(8),
        Op::ReLoop(1, 2),
        Op::ConstArray(sorts[4].clone()),
        Op::Construct("c".into()),
        Op::Is("nil".into()),
        Op::Field { selector: "d".into(), constructor: "c".into(), index: 0 },
        Op::Call(LANGUAGE.functions[0].clone()),
    ];
    let pairs =
        Op::plain().iter().cloned().chain(others).flat_map(|op| lists.iter().map(move |args| (op.clone(), args)));
    pairs.filter_map(|(op, args)| op.result_sort(args, &LANGUAGE).map(|result| (op, args.clone(), result))).collect()
});

fn sorts() -> Vec<Sort> {
    LANGUAGE.relations[0].input_params().map(|param| param.sort.clone()).chain([Sort::RegLan]).collect()
}

/// Builds things from a tape of choices. Past its end every choice is the first, so that shorter tapes are simpler.
struct Builder {
    tape: std::vec::IntoIter<usize>,
    vars: Vec<(Var, Sort)>,
}

impl Builder {
    fn below(&mut self, bound: usize) -> usize {
        self.tape.next().unwrap_or(0) % bound
    }

    fn value(&mut self, sort: &Sort) -> Value {
        let node = |name: &str, fields: Vec<Value>| Value::Node(Node::new(name.into(), fields));
        match sort {
            Sort::Bool => Value::Bool(self.below(2) == 0),
            Sort::Int => Value::int(self.below(9) as i64 - 4),
            Sort::BitVec(width) => Value::bitvec(*width, self.below(256)),
            Sort::String => Value::String(["", "a\"", "\\u{41}", "é\n;|"][self.below(4)].into()),
            Sort::Array(key, element) => {
                let entries: Vec<_> = (0..self.below(2)).map(|_| (self.value(key), self.value(element))).collect();
                Value::Array(Arc::new(Array::new(self.value(element), entries)))
            }
            Sort::RegLan => node("re.^", vec![node("re.allchar", vec![]), Value::int(self.below(3))]),
            _ if self.below(2) == 0 => node("nil", vec![]),
            _ => node("c", vec![self.value(&Sort::Int), node("nil", vec![])]),
        }
    }

    fn expr(&mut self, sort: &Sort, depth: usize) -> Expr {
        let vars: Vec<Var> = self.vars.iter().filter(|(_, found)| found == sort).map(|(var, _)| *var).collect();
        match self.below(if depth == 0 { 3 } else { 7 }) {
            1 | 2 if !vars.is_empty() => Expr::Var(vars[self.below(vars.len())]),
            0..3 => Expr::Const(self.value(sort)),
            _ => {
                let fitting: Vec<_> = SIGNATURES.iter().filter(|(.., result)| result == sort).collect();
                let (op, args, _) = fitting[self.below(fitting.len())];
                Expr::app(op.clone(), args.iter().map(|arg| self.expr(arg, depth - 1)))
            }
        }
    }

    fn local(&mut self, clause: &mut Clause, sort: &Sort) -> usize {
        self.vars.push((Var::Local(clause.locals.len()), sort.clone()));
        clause.locals.push(Param { name: "".into(), sort: sort.clone() });
        clause.locals.len() - 1
    }

    fn clause(&mut self) -> Clause {
        let relation = &LANGUAGE.relations[0];
        self.vars =
            relation.input_params().enumerate().map(|(place, it)| (Var::Input(place), it.sort.clone())).collect();
        self.vars.push((Var::Child(1), Sort::Int));
        let mut clause = Clause::default();
        for _ in 0..self.below(6) {
            let step = match self.below(4) {
                0 => Step::Guard(self.expr(&Sort::Bool, 2)),
                1 => {
                    let sort = sorts().swap_remove(self.below(6));
                    let value = self.expr(&sort, 2);
                    Step::Bind(self.local(&mut clause, &sort), value)
                }
                _ => {
                    let (relation, term) = (RelationId(self.below(2)), Expr::Var(Var::Child(2 * self.below(2))));
                    let inputs = LANGUAGE.relation(relation).input_params().map(|it| self.expr(&it.sort, 1)).collect();
                    let outputs =
                        LANGUAGE.relation(relation).output_params().map(|it| self.local(&mut clause, &it.sort));
                    Step::Run(Run { relation, term, inputs, outputs: outputs.collect() })
                }
            };
            clause.steps.push(step);
        }
        clause.outputs = match clause.steps.last() {
            Some(Step::Run(run)) if run.relation == ID.relation && self.below(2) == 1 => {
                run.outputs.iter().map(|&local| Expr::Var(Var::Local(local))).collect()
            }
            _ => relation.output_params().map(|output| self.expr(&output.sort, 3)).collect(),
        };
        clause
    }

    fn query(&mut self) -> Query {
        let leaf = Value::Node(Node::new("t2".into(), []));
        let term = Node::new("the rule".into(), [leaf.clone(), self.value(&Sort::Int), leaf]);
        let inputs = LANGUAGE.relations[0].input_params().map(|input| self.value(&input.sort)).collect();
        Query { relation: ID.relation, term, inputs }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn printed_rules_read_back_the_same(
        tapes in [prop::collection::vec(0..1usize << 16, 0..300), prop::collection::vec(0..1usize << 16, 100)],
        width in 20..140usize,
        indent in "\t|  |    ",
        line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
    ) {
        let [mut builder, mut sampler] = tapes.map(|tape| Builder { tape: tape.into_iter(), vars: Vec::new() });
        let mut language = LANGUAGE.clone();
        let rule = Rule { clauses: (0..builder.below(3)).map(|_| builder.clause()).collect() };
        let printed = case(&language, ID, &rule, &Layout { width, margin: "   ".into(), indent, line_end });
        language.relations[0].rules[0] = Some(rule);

        for text in [TEMPLATE.replace("CASE", &printed), file(&language)] {
            let source = read(&text);
            prop_assert_eq!(&source.problems, &[], "{}", text);
            prop_assert!(source.language.written_rule(ID).is_some(), "{}", text);
            for query in (0..5).map(|_| sampler.query()) {
                prop_assert_eq!(source.language.run(&query, 100), language.run(&query, 100), "{}\n{:?}", text, query);
            }
            let again = file(&source.language);
            prop_assert_eq!(file(&read(&again).language), again);
        }
    }
}
