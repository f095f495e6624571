//! Which rules a result rests on, and which of them is at fault when the interpreter disagrees.

use std::collections::BTreeSet;

use semlens_language::{Answer, Application, Expr, Helpers, Language, Op, Query, Rule, RuleId, Value};

use crate::constraint::{Constraint, FUEL, Subject};

/// How far down a derivation a wrong rule is looked for. Each step asks the interpreter.
const MOST_STEPS: usize = 1000;

/// The language without its `wrong` rules, and with these in place of the ones that it has or lacks.
pub fn with_rules(language: &Language, wrong: &[RuleId], rules: &[(RuleId, &Rule)]) -> Language {
    let (mut completed, mut helpers) = (language.clone(), Helpers::new(language));
    for id in wrong {
        completed.relations[id.relation.0].rules[id.production] = None;
    }
    for (id, rule) in rules {
        completed.relations[id.relation.0].rules[id.production] = Some(helpers.adopt(rule));
    }
    completed.functions.extend(helpers.added().iter().cloned());
    completed
}

/// The rules that running the terms of these constraints can come to, whether or not the language has them.
pub fn rules_used(language: &Language, constraints: &[Constraint]) -> Vec<RuleId> {
    let (mut constructors, mut relations, mut values) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
    for call in constraints.iter().flat_map(|constraint| &constraint.calls) {
        relations.insert(call.relation);
        if let Subject::Term(term) = &call.subject {
            values.push(Value::Node(term.clone()));
        }
    }
    let mut used = BTreeSet::new();
    loop {
        while let Some(value) = values.pop() {
            if let Some(node) = value.as_node() {
                constructors.insert(node.constructor().clone());
                values.extend_from_slice(node.fields());
            }
        }
        let ids = relations.iter().flat_map(|&id| constructors.iter().filter_map(move |it| language.rule_id(id, it)));
        let new: Vec<RuleId> = ids.filter(|&id| used.insert(id)).collect();
        if new.is_empty() {
            return used.into_iter().collect();
        }
        for clause in new.into_iter().filter_map(|id| language.written_rule(id)).flat_map(|rule| &rule.clauses) {
            relations.extend(clause.runs().map(|run| run.relation));
            for expr in clause.exprs() {
                expr.walk(&mut |part| match part {
                    Expr::App(Op::Construct(name), _) => _ = constructors.insert(name.clone()),
                    Expr::Const(value) => values.push(value.clone()),
                    _ => {}
                });
            }
        }
    }
}

/// For a run on which the rules and `interpreter` differ, a run within it that one rule gets wrong by itself: with the
/// interpreter's own results for its premises.
pub fn blame(language: &Language, run: &Query, interpreter: &dyn Fn(&Query) -> Answer) -> Option<(RuleId, Query)> {
    let interpreter = |query: &Query| match language.relation(query.relation).is_helper() {
        true => language.run_helper(query, FUEL, &mut |premise| interpreter(premise)),
        false => interpreter(query),
    };
    let mut query = run.clone();
    for _ in 0..MOST_STEPS {
        let id = language.rule_id(query.relation, query.term.constructor())?;
        let mut application = Application::new(&language.written_rule(id)?.clauses, query.clone());
        if application.finish(interpreter).contradicts(&interpreter(&query)) {
            return Some((id, query));
        }
        let mut premises = application.premises().iter();
        query = premises.find(|(premise, answer)| language.run(premise, FUEL).contradicts(answer))?.0.clone();
    }
    None
}
