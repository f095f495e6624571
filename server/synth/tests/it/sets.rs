//! Results that are sets, given as many truth values.

use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Answer, Fault, FaultKind, Language, Node, Query};
use semlens_oracle::{Halt, Oracle, Rules, Stop};
use semlens_synth::{Failure, Learner};

use crate::support::{blank, id, language, learn, learn_with};

const MEMBERS: usize = 10;

/// Only `$all` has the last member.
fn sets() -> String {
    let each = |text: &dyn Fn(usize) -> String| (0..MEMBERS).map(text).join(" ");
    let named = |name: &str| each(&|member| format!("{name}{member}"));
    let declared = |name: &str| each(&|member| format!("({name}{member} Bool)"));
    let gives = |value: &dyn Fn(usize) -> String| each(&|member| format!("(= r{member} {})", value(member)));
    let leaves = (0..MEMBERS - 1).map(|own| format!("$only{own}")).collect_vec();
    let only = |(own, leaf)| format!("({leaf} (and {}))", gives(&|member| (member == own).to_string()));
    format!(
        "(declare-term-types ((S 0) (T 0)) (({} ($all) ($with0 S) ($union S S)) (($first_not_last S))))
        (define-funs-rec ((Sem ((t S) (x Int) {}) Bool) (Test ((t T) (x Int) (r Bool)) Bool))
          ((! (match t ({} ($all (and {}))
            (($with0 p) (exists ({a}) (and (Sem p x {of_p}) {})))
            (($union p q) (exists ({a} {}) (and (Sem p x {of_p}) (Sem q x {}) {})))))
            :input (x) :output ({}))
           (! (match t ((($first_not_last p) (exists ({a}) (and (Sem p x {of_p}) (= r (and a0 (not a{last}))))))))
            :input (x) :output (r))))",
        leaves.iter().map(|leaf| format!("({leaf})")).join(" "),
        declared("r"),
        leaves.iter().enumerate().map(only).join(" "),
        gives(&|_| "true".into()),
        gives(&|member| if member == 0 { "true".into() } else { format!("a{member}") }),
        declared("b"),
        named("b"),
        gives(&|member| format!("(or a{member} b{member})")),
        named("r"),
        a = declared("a"),
        of_p = named("a"),
        last = MEMBERS - 1,
    )
}

struct WithoutAll(Rules);

fn has_all(term: &Node) -> bool {
    **term.constructor() == *"$all" || term.fields().iter().filter_map(|field| field.as_node()).any(has_all)
}

impl Oracle for WithoutAll {
    fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        let (message, stderr) = ("not implemented".into(), String::new());
        let fault = Arc::new(Fault { kind: FaultKind::Reported, message, request: None, stderr });
        let kept = |(query, answer): (&Query, _)| match has_all(&query.term) {
            true => Answer::Error(fault.clone()),
            false => answer,
        };
        Ok(queries.iter().zip(self.0.ask(queries, stop)?).map(kept).collect())
    }
}

fn learner(written: &Arc<Language>, seed: u64) -> Learner {
    Learner::new(blank(written), Arc::new(WithoutAll(Rules::new(written.clone()))), seed)
}

#[test]
fn a_member_that_no_run_shows_is_computed_as_the_others_are() {
    let written = language(&sets());
    for (seed, production) in (0..3).cartesian_product(["$with0", "$union"]) {
        let rule = learn_with(&learner(&written, seed), &written, [id(&written, production)]).remove(0);
        assert!(!rule.contains("false"), "{rule}");
    }
}

#[test]
fn a_rule_may_not_ignore_a_member_that_only_a_failing_production_could_give() {
    let written = language(&sets());
    let id = id(&written, "$first_not_last");
    let report = learner(&written, 1).learn(id, &[], &Stop::default());
    assert!(matches!(report.result, Err(Failure::Unsolved(_))), "{:?}", report.result);
    assert!(learn(&written, [id])[0].contains("(not a9)"));
}
