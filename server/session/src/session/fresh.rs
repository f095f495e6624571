//! Questions to a newly started interpreter, outside a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use semlens_ide::{Held, render, rule_name};
use semlens_language::{Answer, Query, Rule, RuleId};
use semlens_lint::Analysis;
use semlens_oracle::{Halt, Oracle, Stop};
use semlens_synth::{Depth, Failure, Learner, Verdict};

use super::{STACK_SIZE, Session};
use crate::options::Options;

/// How hard `Session::confirm` tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scrutiny {
    /// For rules that are about to be written.
    Accepting,
    /// For rules that are only offered, which an editor may ask for at each move of the cursor.
    Offering,
}

impl Session {
    /// Tests rules on a fresh start of the interpreter that was last noticed, which may have changed in a way that no
    /// watch can see. If so, the next `notice` makes all results stale. The error says why the rules cannot be taken.
    pub fn confirm(
        &self,
        analysis: &Analysis,
        rules: &[(RuleId, &Rule)],
        options: &Options,
        scrutiny: Scrutiny,
    ) -> Result<(), String> {
        if rules.is_empty() {
            return Ok(());
        }
        let interpreter = self.sources.interpreter().ok_or("the interpreter may not run")?;
        if Some(self.sources.look().version) != self.memory().interpreter {
            return Err("the interpreter has just changed".into());
        }
        let (language, memory, _running) = (analysis.language(), self.memory().clone(), self.sources.running());
        let learner =
            Learner::new(language.clone(), Arc::new(interpreter.launch(language, options.jobs)), options.seed);
        let depth = if scrutiny == Scrutiny::Accepting { Depth::Thorough } else { Depth::Quick };
        let (next, stop) = (AtomicUsize::new(0), Stop::default());
        let work = || {
            while let Some(&(id, rule)) = rules.get(next.fetch_add(1, Ordering::Relaxed)) {
                let witnesses = memory.record(language, id).and_then(|record| record.witnesses.as_ref());
                let witnesses = witnesses.map_or_else(Vec::new, |held| held.carry(language));
                match learner.check(id, rule, &witnesses, depth, &stop.child(options.rule_limit)) {
                    Verdict::Agrees(_) => {}
                    Verdict::Failed(_) if stop.check().is_err() => break,
                    verdict => {
                        stop.cancel();
                        return Err(self.refuse(analysis, id, verdict, witnesses));
                    }
                }
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let start = |_| std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
            let threads: Vec<_> = (0..options.jobs.clamp(1, rules.len())).map(start).collect();
            let ends = threads.into_iter().map(|thread| thread.ok()?.join().ok()).collect::<Vec<_>>();
            ends.into_iter().try_for_each(|end| end.unwrap_or(Err("semlens failed while testing".into())))
        })
    }

    fn refuse(&self, analysis: &Analysis, id: RuleId, verdict: Verdict, mut witnesses: Vec<Query>) -> String {
        let (language, name) = (analysis.language(), rule_name(analysis.language(), id));
        let why = match verdict {
            Verdict::Mismatch(found) => {
                let run = render::counterexample(language, &found.query, &found.rule, &found.oracle);
                witnesses.insert(0, found.query.clone());
                let witnesses = Held { language: language.clone(), id, value: witnesses };
                self.memory().record_mut(language, id).witnesses = Some(witnesses);
                format!("the rule for {name} does not hold on a fresh start of the interpreter: {run}")
            }
            Verdict::Failed(Failure::Halted(Halt::TimedOut)) => {
                return format!("time ran out before the rule for {name} was tested again");
            }
            _ => format!("a fresh start of the interpreter fails on {name}"),
        };
        self.sources.outdate();
        why
    }

    /// Takes in a run of a production on which its rule and the interpreter differ. The next run tests the rules again,
    /// that one on this run too.
    pub fn dispute(&self, analysis: &Analysis, id: RuleId, run: Query) {
        let (language, mut memory) = (analysis.language(), self.memory());
        let record = memory.record_mut(language, id);
        let earlier = record.witnesses.as_ref().map_or_else(Vec::new, |held| held.carry(language));
        let value = [run].into_iter().chain(earlier).collect();
        record.witnesses = Some(Held { language: language.clone(), id, value });
        drop(memory);
        self.sources.outdate();
    }

    /// Works with a fresh start of the interpreter that was last noticed, if there is one.
    pub fn consult<T>(&self, analysis: &Analysis, work: impl FnOnce(&dyn Oracle) -> T) -> Option<T> {
        let (interpreter, _running) = (self.sources.interpreter()?, self.sources.running());
        let process = interpreter.launch(analysis.language(), 1);
        Some(work(&process))
    }

    /// The answer of the interpreter that was last noticed, if there is one.
    pub fn ask(&self, analysis: &Analysis, query: &Query, stop: &Stop) -> Option<Answer> {
        let answers = self.consult(analysis, |oracle| oracle.ask(std::slice::from_ref(query), stop))?;
        match answers {
            Ok(mut answers) => answers.pop(),
            Err(Halt::Broken(fault)) => Some(Answer::Error(fault)),
            Err(_) => Some(Answer::GaveUp("time ran out".into())),
        }
    }
}
