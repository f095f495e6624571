//! Decides which task starts next.
//!
//! Searches go in waves: none gets a stage before all have had the one before. So a few hard productions cannot take the
//! time of many easy ones, and each wave can use what the earlier ones learned, in whatever order their tasks ended.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::FxHashMap;
use semlens_language::RuleId;
use semlens_oracle::Stop;
use semlens_synth::Rigor;

use super::work::Task;

/// From this stage on a search may take long, and the checks of the whole semantics do not wait for it.
const HARD_STAGE: usize = 2;

/// Tasks of an earlier wave start first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Wave {
    /// Quick tests of all rules come before any other test, so that the rule that an edit broke is found at once.
    First,
    Tests,
    EasySearches(usize),
    Whole,
    HardSearches(usize),
    DeepTests,
}

fn wave(task: &Task) -> Wave {
    match task {
        Task::Search { is_awaited: true, .. } | Task::Search { stage: 0, .. } => Wave::First,
        Task::Search { stage: stage @ ..HARD_STAGE, .. } => Wave::EasySearches(*stage),
        Task::Search { stage, .. } => Wave::HardSearches(*stage),
        Task::Compare { .. } | Task::Test { rigor: Rigor::Quick, .. } => Wave::First,
        Task::Test { rigor: Rigor::Standard, .. } => Wave::Tests,
        Task::Test { rigor: Rigor::Deep(_), .. } => Wave::DeepTests,
        Task::Audit { .. } | Task::Probe { .. } => Wave::Whole,
    }
}

fn is_awaited(task: &Task) -> bool {
    matches!(task, Task::Search { is_awaited: true, .. })
}

/// The wave, the rank in it, and the order of arrival.
type Place = (Wave, [bool; 3], u64);

pub(super) struct Schedule {
    jobs: usize,
    waiting: BTreeMap<Place, Task>,
    places: FxHashMap<RuleId, Place>,
    active: Vec<Active>,
    tickets: u64,
}

pub(super) struct Active {
    pub ticket: u64,
    pub task: Task,
    pub stop: Stop,
    pub started: Instant,
}

impl Schedule {
    pub fn new(jobs: usize) -> Schedule {
        let (waiting, places, active) = Default::default();
        Schedule { jobs: jobs.max(1), waiting, places, active, tickets: 0 }
    }

    /// A task that `is_quick` goes before the others of its kind.
    pub fn add(&mut self, task: Task, is_quick: bool) {
        self.tickets += 1;
        let place = (wave(&task), [!is_awaited(&task), !matches!(task, Task::Search { .. }), !is_quick], self.tickets);
        self.places.extend(task.id().map(|id| (id, place)));
        self.waiting.insert(place, task);
    }

    pub fn is_idle(&self) -> bool {
        self.active.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.active.is_empty() && self.waiting.is_empty()
    }

    /// Whether all that is left may take long.
    pub fn only_hard_left(&self) -> bool {
        let first = self.waiting.values().next().into_iter();
        first.chain(self.active.iter().map(|active| &active.task)).all(|task| wave(task) > Wave::Whole)
    }

    pub fn take_waiting(&mut self) -> Vec<Task> {
        self.places.clear();
        std::mem::take(&mut self.waiting).into_values().collect()
    }

    pub fn task(&self, ticket: u64) -> Option<&Task> {
        Some(&self.active.iter().find(|active| active.ticket == ticket)?.task)
    }

    /// The next task, if it may start. Within a wave, the productions that the user is `looking` at go first.
    pub fn start(&mut self, stop: &Stop, looking: &[RuleId]) -> Option<&Active> {
        let (&first, task) = self.waiting.first_key_value().filter(|_| self.active.len() < self.jobs)?;
        let must_wait = |active: &Active| match first.0 {
            Wave::First => false,
            Wave::EasySearches(_) | Wave::HardSearches(_) => wave(&active.task) < first.0 && active.task.id().is_some(),
            // Tests would take the interpreter from the one search that the user is waiting for.
            _ => matches!(active.task, Task::Search { is_awaited: true, stage: 0, .. }),
        };
        if self.active.iter().any(must_wait) {
            return None;
        }
        let seen =
            looking.iter().filter_map(|id| self.places.get(id)).find(|place| place.0 == first.0 && !is_awaited(task));
        let task = self.waiting.remove(seen.unwrap_or(&first))?;
        task.id().into_iter().for_each(|id| _ = self.places.remove(&id));
        self.tickets += 1;
        self.active.push(Active { ticket: self.tickets, task, stop: stop.child(None), started: Instant::now() });
        self.active.last()
    }

    pub fn finish(&mut self, ticket: u64) -> Option<Active> {
        Some(self.active.remove(self.active.iter().position(|active| active.ticket == ticket)?))
    }
}

#[cfg(test)]
mod tests {
    use semlens_language::RelationId;

    use super::*;

    fn search(production: usize, stage: usize) -> Task {
        let id = RuleId { relation: RelationId(0), production };
        Task::Search { id, limit: None, is_awaited: false, stage, progress: Default::default() }
    }

    fn start(schedule: &mut Schedule) -> Option<(usize, u64)> {
        schedule.start(&Stop::default(), &[]).and_then(|active| Some((active.task.id()?.production, active.ticket)))
    }

    #[test]
    fn no_search_gets_a_stage_before_all_have_had_the_last() {
        let mut schedule = Schedule::new(2);
        [search(0, 1), search(1, 0), search(2, 1)].into_iter().for_each(|task| schedule.add(task, false));
        let (production, ticket) = start(&mut schedule).unwrap();
        assert_eq!((production, start(&mut schedule)), (1, None));
        schedule.finish(ticket);
        assert_eq!([start(&mut schedule), start(&mut schedule)].map(|started| started.unwrap().0), [0, 2]);
    }

    #[test]
    fn one_job_is_one_task() {
        let mut schedule = Schedule::new(1);
        (0..2).for_each(|production| schedule.add(search(production, 0), false));
        assert!(start(&mut schedule).is_some() && start(&mut schedule).is_none());
    }
}
