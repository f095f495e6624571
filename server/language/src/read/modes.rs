//! Infers which parameters are inputs and which are outputs, where a file does not say.
//!
//! Every value in a clause has one source: an input of its relation, an output of a premise, or an expression. That
//! lets known modes decide others, across relations. Files have slips, so each clause only votes. Where no clause
//! decides, weaker signs do: constants, parameters that are not mentioned, constraints, names and order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Slot, Wire, wires};
use super::reader::Reader;
use super::relations::{Definition, set_modes};
use crate::{Language, Param, Relation, RelationId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Input,
    Output,
}

/// After so many rounds the remaining parameters are settled at once, which keeps the time linear.
const ROUNDS: usize = 64;

/// For each parameter, a score that is positive for an output and negative for an input.
type Votes = FxHashMap<Slot, i32>;

impl<'a> Reader<'a> {
    pub(super) fn infer_modes(&mut self, definitions: &[Definition<'a>]) {
        let relations: Vec<_> = definitions.iter().filter_map(|found| Some((found.relation?, found))).collect();
        if relations.iter().all(|(_, definition)| !definition.modes.contains(&None)) {
            return;
        }
        // The bodies are read again once the modes are known, so this reading must leave no trace.
        let (problems, calls, expansion) = (self.problems.len(), self.calls.len(), self.expansion);
        let (symbols, occurrences) = (self.symbols.symbols.len(), self.symbols.occurrences.len());
        let mut all = Vec::new();
        for &(id, definition) in &relations {
            let Some(body) = definition.body else { continue };
            let cases = self.draft_body(definition, id, body).cases;
            for draft in cases.iter().flat_map(|case| &case.clauses).filter_map(|(_, draft)| draft.as_ref().ok()) {
                let branches = draft.branches().unwrap_or_default();
                all.extend(branches.iter().take(8).flat_map(|branch| wires(&self.language, id, draft, branch)));
            }
        }
        self.problems.truncate(problems);
        self.calls.truncate(calls);
        self.symbols.symbols.truncate(symbols);
        self.symbols.occurrences.truncate(occurrences);
        self.expansion = expansion;

        let modes = relations.iter().map(|(_, definition)| definition.modes.clone()).collect();
        let mut inference = Inference { language: &self.language, asked: &self.asked, wires: all, modes };
        inference.run();
        let modes = inference.modes;
        self.language.relations.iter_mut().zip(modes).for_each(|(relation, modes)| set_modes(relation, &modes));
    }
}

struct Inference<'a> {
    language: &'a Language,
    asked: &'a FxHashSet<Slot>,
    wires: Vec<Wire>,
    /// By relation, then by parameter.
    modes: Vec<Vec<Option<Mode>>>,
}

impl Inference<'_> {
    fn mode(&self, (relation, place): Slot) -> Option<Mode> {
        self.modes[relation.0][place]
    }

    fn run(&mut self) {
        for round in 0..=ROUNDS {
            let mut votes = Votes::default();
            self.wires.iter().for_each(|wire| self.vote(wire, &mut votes));
            votes.retain(|&slot, score| *score != 0 && self.mode(slot).is_none());
            let mut least = 1;
            if votes.is_empty() || round == ROUNDS {
                votes = self.guesses();
                let Some(most) = votes.values().map(|score| score.abs()).max() else { return };
                least = if round == ROUNDS { 0 } else { most };
            }
            for ((relation, place), score) in votes.into_iter().filter(|(_, score)| score.abs() >= least) {
                self.modes[relation.0][place] = Some(if score > 0 { Mode::Output } else { Mode::Input });
            }
        }
    }

    /// Adds what follows from a wire having exactly one source.
    fn vote(&self, wire: &Wire, votes: &mut Votes) {
        if wire.is_idle || wire.is_constant && (wire.params.is_empty() || wire.arguments.is_empty()) {
            return;
        }
        let mut cast = |slot: Slot, score: i32| *votes.entry(slot).or_default() += score;
        let params = || wire.params.iter().copied().filter(|&(slot, _)| self.mode(slot).is_none());
        let arguments = || wire.arguments.iter().copied().filter(|&slot| self.mode(slot).is_none());
        let has_source = wire.is_computed
            || wire.params.iter().any(|&(slot, _)| self.mode(slot) == Some(Mode::Input))
            || wire.arguments.iter().any(|&slot| self.mode(slot) == Some(Mode::Output));
        if has_source {
            params().for_each(|(slot, _)| cast(slot, 2));
            arguments().for_each(|slot| cast(slot, -2));
            return;
        }
        match (params().count(), arguments().count()) {
            (0, 1) => arguments().for_each(|slot| cast(slot, 2)),
            (1, 0) => params().for_each(|(slot, _)| cast(slot, -2)),
            // Of two parameters that are equal, the one that is put to use is the source.
            (_, 0) if params().filter(|&(_, is_used)| is_used).count() == 1 => {
                params().filter(|&(_, is_used)| is_used).for_each(|(slot, _)| cast(slot, -1));
            }
            // Two premises would hardly both give the same value in the same place.
            _ => wire.arguments.windows(2).filter(|pair| pair[0] == pair[1]).for_each(|pair| cast(pair[0], -1)),
        }
    }

    /// A score for every parameter that has no mode yet, from signs that are often right.
    fn guesses(&self) -> Votes {
        let mut by_name: FxHashMap<&str, i32> = FxHashMap::default();
        for (relation, modes) in self.language.relations.iter().zip(&self.modes) {
            for (param, mode) in relation.params.iter().zip(modes) {
                *by_name.entry(&param.name).or_default() += sign(*mode);
            }
        }
        let mut votes = Votes::default();
        for (index, (relation, modes)) in self.language.relations.iter().zip(&self.modes).enumerate() {
            let names = name_scores(relation);
            let has_output = modes.contains(&Some(Mode::Output));
            let last = (0..modes.len()).rfind(|&place| modes[place].is_none());
            let neighbour =
                |place: usize| if place == relation.subject { 0 } else { modes.get(place).map_or(0, |&m| sign(m)) };
            for place in (0..modes.len()).filter(|&place| modes[place].is_none()) {
                let slot = (RelationId(index), place);
                let score = names[place]
                    + 3 * by_name[&*relation.params[place].name].signum()
                    + i32::from(self.asked.contains(&slot))
                    + neighbour(place.wrapping_sub(1)).max(0)
                    + neighbour(place + 1).max(0)
                    + if !has_output && Some(place) == last { 2 } else { -1 };
                votes.insert(slot, score);
            }
        }

        let (mut constant, mut idle, mut threaded) = (Votes::default(), Votes::default(), Votes::default());
        for wire in &self.wires {
            match (&wire.params[..], &wire.arguments[..]) {
                ([(slot, _)], _) if wire.is_idle => *idle.entry(*slot).or_default() -= 1,
                (params, []) if wire.is_constant => {
                    params
                        .iter()
                        .filter(|(_, is_used)| !is_used)
                        .for_each(|(slot, _)| *constant.entry(*slot).or_default() += 4);
                }
                // A value that only premises share mostly goes from the first to the others.
                ([], [first, others @ ..]) if !wire.is_constant && !others.is_empty() => {
                    *threaded.entry(*first).or_default() += 2;
                    others.iter().for_each(|slot| *threaded.entry(*slot).or_default() -= 2);
                }
                _ => {}
            }
        }
        for (slot, score) in &mut votes {
            let part = |signs: &Votes, most: i32| signs.get(slot).map_or(0, |score| *score.clamp(&-most, &most));
            *score += part(&constant, 8) + part(&idle, 2) + part(&threaded, 4);
        }
        votes
    }
}

fn sign(mode: Option<Mode>) -> i32 {
    mode.map_or(0, |mode| if mode == Mode::Output { 1 } else { -1 })
}

/// Scores for names that say "result", and for pairs such as `x` and `x_out`.
fn name_scores(relation: &Relation) -> Vec<i32> {
    let places: FxHashMap<&str, usize> =
        relation.params.iter().zip(0..).map(|(param, at)| (&*param.name, at)).collect();
    let mut scores = vec![0; relation.params.len()];
    for (place, Param { name, sort }) in relation.params.iter().enumerate() {
        let is_mark = |mark: &str| {
            let mark = mark.trim_matches(|c: char| !c.is_alphabetic()).to_lowercase();
            ["r", "o", "p", "res", "ret", "out", "new", "next", "post", "result", "output"].contains(&&*mark)
        };
        let cuts = (1..name.len().min(64)).filter(|&cut| name.is_char_boundary(cut)).map(|cut| name.split_at(cut));
        let stems = cuts.flat_map(|(front, back)| [(front, back), (back, front)]).filter(|(_, mark)| is_mark(mark));
        let mut stems = stems.filter_map(|(stem, _)| places.get(stem).copied());
        if let Some(stem) = stems.find(|&stem| relation.params[stem].sort == *sort) {
            scores[place] += 6;
            scores[stem] -= 6;
        } else if is_mark(name) && !["p", "o"].contains(&&**name) {
            scores[place] += 3;
        }
    }
    scores
}
