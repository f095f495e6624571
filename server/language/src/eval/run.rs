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
    pub fn run_by<'a>(&self, rules: &dyn Fn(RuleId) -> Option<&'a Rule>, query: &Query, fuel: usize) -> Answer {
        self.run_asking(rules, &mut |query| self.missing_rule(query), query, fuel)
    }

    /// Runs a query on a helper relation by its written rule. `ask` answers the premises that run terms.
    pub fn run_helper(&self, query: &Query, fuel: usize, ask: &mut dyn FnMut(&Query) -> Answer) -> Answer {
        self.run_asking(&|_| None, ask, query, fuel)
    }

    /// A helper relation always goes by its written rule. Any other query that has no rule goes to `ask`.
    fn run_asking<'a>(
        &self,
        rules: &dyn Fn(RuleId) -> Option<&'a Rule>,
        ask: &mut dyn FnMut(&Query) -> Answer,
        query: &Query,
        mut fuel: usize,
    ) -> Answer {
        let mut stack: Vec<Application> = Vec::new();
        let mut next = Next::Premise(query.clone());
        loop {
            match next {
                Next::Premise(_) if fuel == 0 => return Answer::GaveUp("out of fuel".into()),
                Next::Premise(query) => {
                    fuel -= 1;
                    let is_helper = self.relation(query.relation).is_helper();
                    let id = self.rule_id(query.relation, query.term.constructor());
                    match (
                        id.and_then(|id| if is_helper { self.written_rule(id) } else { rules(id) }),
                        stack.last_mut(),
                    ) {
                        (Some(rule), _) => stack.push(Application::new(&rule.clauses, query)),
                        (None, Some(parent)) if !is_helper => {
                            let answer = ask(&query);
                            parent.resume(query, answer);
                        }
                        (None, _) => return self.missing_rule(&query),
                    }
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
