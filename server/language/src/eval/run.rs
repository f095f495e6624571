//! Runs a term by rules. The stack of premises is on the heap, since a loop nests once for each turn.

use std::sync::Arc;

use super::application::{Application, Next};
use crate::{Answer, Fault, FaultKind, Language, Query, Rule, RuleId};

impl Language {
    /// Runs a query by the written rules, giving up after `fuel` applications of a rule.
    pub fn run(&self, query: &Query, fuel: usize) -> Answer {
        self.run_by(&|id| self.written_rule(id), query, fuel)
    }

    /// Runs a query by the given rules. The first clause that runs to its end gives the result.
    ///
    /// A clause does not apply where one of its expressions is unspecified. A run that reaches a production
    /// without a rule is an `Answer::Error`.
    pub fn run_by<'a>(&self, rules: &dyn Fn(RuleId) -> Option<&'a Rule>, query: &Query, mut fuel: usize) -> Answer {
        let mut stack: Vec<Application> = Vec::new();
        let mut next = Next::Premise(query.clone());
        loop {
            match next {
                Next::Premise(_) if fuel == 0 => return Answer::GaveUp("out of fuel".into()),
                Next::Premise(query) => {
                    fuel -= 1;
                    let Some(rule) = self.rule_id(query.relation, query.term.constructor()).and_then(rules) else {
                        return self.missing_rule(&query);
                    };
                    stack.push(Application::new(&rule.clauses, query));
                }
                Next::Done(answer) => match (stack.pop(), stack.last_mut()) {
                    (Some(done), Some(parent)) => parent.resume(done.query().clone(), answer),
                    _ => return answer,
                },
            }
            let Some(running) = stack.last_mut() else { return self.missing_rule(query) };
            next = running.advance();
        }
    }

    fn missing_rule(&self, query: &Query) -> Answer {
        let message = format!("{} has no rule for {}", self.relation(query.relation).name, query.term.constructor());
        Answer::Error(Arc::new(Fault { kind: FaultKind::Reported, message, request: None, stderr: String::new() }))
    }
}
