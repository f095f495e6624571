//! Finds a term that meets some cases: bottom-up by size, keeping one term for each vector of results.

mod cover;
mod levels;
mod points;
mod store;
mod subgoals;
mod target;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Node, Value};

use self::cover::Cover;
use self::levels::Levels;
use self::store::{CUT_SHORT, Outcome, Shape, Store, TermId};
use self::subgoals::Subgoals;
use self::target::Target;
use crate::constraint::FUEL;
use crate::read::Grammar;
use crate::{Constraint, Prover, Unsolved};

/// By the store's own count, which leaves room for a table that doubles and for a solver within 2 GB.
const MOST_BYTES: usize = 1 << 30;
/// A loop may take as many turns as twice the largest integer among the inputs, within these bounds.
const TURNS: [usize; 2] = [16, 256];
/// Deduction gives large terms, so it waits for so many small ones. It is tried again each time that they double.
const FIRST_COVER: u64 = 4096;
/// A step of deduction tries one term for so many that were built: for examples, and for a `forall`, whose cases are
/// a few of many, so that a term that is cut to fit them seldom meets the others.
const COVER_SHARES: [usize; 2] = [2, 16];
/// How many more terms are tried after one that meets a subgoal, in case others are near.
const LOOK_AHEAD: u64 = 1024;
/// How many terms are tried between two looks at the clock and the memory.
const STRIDE: u64 = 64;

/// A constraint, with a value for each of its variables.
pub struct Case<'a> {
    pub constraint: &'a Constraint,
    pub values: Vec<Value>,
}

/// Why the building of terms ends.
enum End {
    Found(Node),
    Failed(Unsolved),
    /// There are new leaves to build on.
    Restart,
}

struct Search<'a, 'p> {
    prover: &'a Prover<'p>,
    goal: usize,
    cases: &'a [Case<'a>],
    target: &'a Target<'a>,
    store: Store<'a>,
    levels: Levels<'a>,
    subgoals: Subgoals,
    is_start_nested: bool,
    tried: u64,
    next_cover: u64,
    restart_at: Option<u64>,
    on_progress: &'a mut dyn FnMut(u64),
}

/// `on_progress` is told how many more terms were tried.
pub fn search(
    prover: &Prover,
    goal: usize,
    grammar: &Grammar,
    cases: &[Case],
    on_progress: &mut dyn FnMut(u64),
) -> Result<Node, Unsolved> {
    let target = Target::new(goal, cases);
    let points = points::flow(prover.language, grammar, &target.roots, prover.seed);
    let numbers = target.roots.iter().flat_map(|(_, inputs)| inputs.iter()).filter_map(Value::as_int);
    let largest =
        numbers.map(|it| isize::try_from(it).map_or(usize::MAX, isize::unsigned_abs)).max().unwrap_or(TURNS[0]);
    let mut store = Store::new(prover.language, grammar, &points, largest.saturating_mul(2).clamp(TURNS[0], TURNS[1]));
    let levels = Levels::new(grammar);
    let mut search = Search {
        prover,
        goal,
        cases,
        target: &target,
        subgoals: Subgoals::new(&mut store, &target),
        store,
        is_start_nested: levels.is_start_nested(),
        levels,
        tried: 0,
        next_cover: FIRST_COVER,
        restart_at: None,
        on_progress,
    };
    loop {
        let Some(nonterminal) = search.levels.next() else {
            let is_exhaustive = search.store.is_exact && grammar.is_complete && target.is_pointwise();
            return Err(if is_exhaustive { Unsolved::Impossible } else { Unsolved::Exhausted });
        };
        match search.grow(nonterminal) {
            Ok(()) => {}
            Err(End::Restart) => (search.levels, search.restart_at) = (Levels::new(grammar), None),
            Err(End::Found(term)) => return Ok(term),
            Err(End::Failed(why)) => return Err(why),
        }
    }
}

impl Search<'_, '_> {
    /// Builds the terms of the next size.
    fn grow(&mut self, nonterminal: usize) -> Result<(), End> {
        self.check_limits()?;
        let (size, before) = (self.levels.of[nonterminal].sizes.len() + 1, self.tried);
        let mut kept = if size == 1 { self.leaves(nonterminal) } else { Vec::new() };
        let mut outcomes = Vec::new();
        for (alternative, it) in self.store.grammar.nonterminals[nonterminal].alternatives.iter().enumerate() {
            let splits = self.levels.splits(&it.children, size - 1);
            let splits =
                splits.into_iter().map(|split| split.into_iter().map(<[_]>::to_vec).collect_vec()).collect_vec();
            for split in splits {
                for children in split.iter().map(|terms| terms.iter().copied()).multi_cartesian_product() {
                    if let Some(term) = self.consider(Shape { nonterminal, alternative }, &children, &mut outcomes)? {
                        if self.subgoals.note(&self.store, nonterminal, term) && size > 1 {
                            self.restart_at.get_or_insert(self.tried + LOOK_AHEAD);
                        }
                        kept.push(term);
                    }
                    self.tried += 1;
                    if self.tried.is_multiple_of(STRIDE) {
                        (self.on_progress)(STRIDE);
                        self.check_limits()?;
                        self.cover()?;
                    }
                }
            }
        }
        let level = &mut self.levels.of[nonterminal];
        level.sizes.push(kept);
        level.work += (self.tried - before) as f64;
        Ok(())
    }

    fn check_limits(&self) -> Result<(), End> {
        match () {
            () if self.prover.stop.check().is_err() => Err(End::Failed(Unsolved::Stopped)),
            () if self.store.bytes > MOST_BYTES => Err(End::Failed(Unsolved::OutOfMemory)),
            () if self.restart_at.is_some_and(|at| self.tried >= at) => Err(End::Restart),
            () => Ok(()),
        }
    }

    /// The values of a nonterminal, and its terms that meet a subgoal.
    fn leaves(&mut self, nonterminal: usize) -> Vec<TermId> {
        let mut leaves =
            self.subgoals.terms().into_iter().filter(|it| it.0 == nonterminal).map(|it| it.1).collect_vec();
        for value in &self.store.grammar.nonterminals[nonterminal].values {
            let outcome = self.store.number(&Arc::from([value.clone()]));
            leaves.push(self.store.keep(nonterminal, value.clone(), &[], Rc::from([outcome])));
        }
        let seen = &mut self.levels.of[nonterminal].seen;
        leaves.retain(|&leaf| seen.insert(self.store.terms[leaf as usize].outcomes.clone()));
        leaves
    }

    /// Keeps a term if its results are new, and ends the search if they are the ones asked for.
    fn consider(
        &mut self,
        shape: Shape,
        children: &[TermId],
        outcomes: &mut Vec<Outcome>,
    ) -> Result<Option<TermId>, End> {
        let (store, examples) = (&mut self.store, &self.target.examples);
        if shape.nonterminal == 0 && !self.is_start_nested {
            let fits = examples.iter().all(|example| {
                let outcome = store.outcome(shape, children, example.point);
                example.accepts(store, outcome)
            });
            return if fits { self.offer(self.store.node(shape, children)).map(|()| None) } else { Ok(None) };
        }
        let points = &store.points[shape.nonterminal];
        outcomes.clear();
        for point in 0..points.list.len() {
            outcomes.push(store.outcome(shape, children, point));
            if outcomes[point] == CUT_SHORT && point < points.firm {
                return Ok(None);
            }
        }
        let seen = &mut self.levels.of[shape.nonterminal].seen;
        if seen.contains(&outcomes[..]) {
            return Ok(None);
        }
        let (node, outcomes) = (store.node(shape, children), Rc::<[Outcome]>::from(&outcomes[..]));
        seen.insert(outcomes.clone());
        if shape.nonterminal == 0 && examples.iter().all(|example| example.accepts(store, outcomes[example.point])) {
            self.offer(node.clone())?;
        }
        Ok(Some(self.store.keep(shape.nonterminal, Value::Node(node), children, outcomes)))
    }

    /// Ends the search with a term that meets the examples, if it meets the other cases too.
    fn offer(&self, term: Node) -> Result<(), End> {
        if self.target.others_accept(self.prover.language, &term) { Err(End::Found(term)) } else { Ok(()) }
    }

    fn cover(&mut self) -> Result<(), End> {
        if self.tried < self.next_cover {
            return Ok(());
        }
        self.next_cover = 2 * self.tried;
        let is_finite = self.cases.iter().flat_map(|case| &case.values).all(|value| value.as_bool().is_some());
        let budget = self.tried as usize / COVER_SHARES[usize::from(!is_finite)];
        let terms = self.levels.of.iter().map(|level| level.sizes.concat()).collect();
        let mut cover = Cover { store: &mut self.store, terms, stop: self.prover.stop, budget };
        let Some(term) = cover.find(&self.target.examples) else { return Ok(()) };
        let is_met = self.cases.iter().all(|case| {
            let trial =
                case.constraint.with_term(self.goal, &term).try_on(self.prover.language, case.values.clone(), FUEL);
            trial.holds == Some(true) && trial.is_definite()
        });
        if is_met { Err(End::Found(term)) } else { Ok(()) }
    }
}
