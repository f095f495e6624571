//! A few runs of each production, which show at once where an interpreter has changed.
//!
//! They only decide which rule is tested first. Without them, the rule that an edit broke waits for the tests of half the
//! others.

use std::cmp::Reverse;
use std::sync::Arc;

use semlens_ide::Held;
use semlens_language::{Answer, Language, Query, RuleId};
use semlens_oracle::{Oracle, Stop};
use semlens_synth::Learner;

use super::Key;

/// For each production. Enough to tell the one that changed from those that only have it among their subterms.
const RUNS: usize = 5;

pub(crate) struct Landmarks {
    /// The version of the interpreter that gave the answers.
    pub interpreter: Option<u64>,
    runs: Vec<(Key, Held<Vec<Query>>, Vec<Answer>)>,
}

impl Landmarks {
    pub fn take(learner: &Learner, interpreter: Option<u64>, ids: &[RuleId], stop: &Stop) -> Landmarks {
        let language = learner.language();
        let runs = ids.iter().filter_map(|&id| {
            let (value, answers) = learner.sample(id, RUNS, stop).ok()?.into_iter().unzip();
            Some((Key::of(language, id), Held { language: language.clone(), id, value }, answers))
        });
        Landmarks { interpreter, runs: runs.collect() }
    }

    /// The productions on which the oracle now answers otherwise, those with the most such runs first.
    pub fn moved(&self, language: &Arc<Language>, oracle: &dyn Oracle, stop: &Stop) -> Vec<RuleId> {
        let runs =
            self.runs.iter().filter_map(|(key, held, old)| Some((key.find(language)?, held.carry(language), old)));
        let runs: Vec<_> = runs.filter(|(_, queries, old)| queries.len() == old.len()).collect();
        let queries: Vec<Query> = runs.iter().flat_map(|(_, queries, _)| queries).cloned().collect();
        let mut answers = oracle.ask(&queries, stop).unwrap_or_default().into_iter();
        let changes =
            |old: &[Answer]| old.iter().zip(answers.by_ref()).filter(|(old, new)| new.contradicts(old)).count();
        let counts = runs.iter().map(|(_, _, old)| &old[..]).map(changes);
        let mut moved: Vec<_> = runs.iter().map(|(id, ..)| *id).zip(counts).filter(|(_, count)| *count > 0).collect();
        moved.sort_by_key(|(_, count)| Reverse(*count));
        moved.into_iter().map(|(id, _)| id).collect()
    }
}

#[cfg(test)]
mod tests {
    use semlens_oracle::Rules;

    use super::*;

    fn language(minus: &str) -> Arc<Language> {
        let case = |name: &str, result: &str| {
            format!("(({name} s t) (exists ((a Int) (b Int)) (and (E.Sem s x a) (E.Sem t x b) (= r {result}))))")
        };
        let text = format!(
            "(declare-term-types ((E 0)) ((($x) ($1) ($+ E E) ($- E E))))
            (define-funs-rec ((E.Sem ((e E) (x Int) (r Int)) Bool))
              ((! (match e (($x (= r x)) ($1 (= r 1)) {} {})) :input (x) :output (r))))",
            case("$+", "(+ a b)"),
            case("$-", minus)
        );
        semlens_language::read(&text).language
    }

    #[test]
    fn the_production_that_changed_comes_first() {
        let (old, new, stop) = (language("(- a b)"), language("(- (- a b) 1)"), Stop::default());
        let ids: Vec<RuleId> = old.rule_ids().collect();
        let landmarks =
            Landmarks::take(&Learner::new(old.clone(), Arc::new(Rules::new(old.clone())), 0), None, &ids, &stop);
        assert_eq!(landmarks.moved(&old, &Rules::new(old.clone()), &stop), []);
        let moved = landmarks.moved(&new, &Rules::new(new.clone()), &stop);
        assert!(moved.first() == Some(&ids[3]) && !moved.contains(&ids[0]), "{moved:?}");
    }
}
