//! The cells of arrays that a production reads. Each one's key is solved for, and the cell then counts as a column.

use std::cmp::Reverse;

use dashu_int::UBig;
use itertools::Itertools;
use semlens_language::{Array, Expr, Op, Query, Sort, Value, Var};
use semlens_oracle::Halt;

use super::dependence::{Effects, slot};
use super::lab::Lab;
use super::observe::Observed;
use super::plan::Plan;
use crate::ask::{Example, length};
use crate::build::{binary, bitvec, plus, ring, width};
use crate::expr::column;
use crate::library::read_register;
use crate::order::Order;
use crate::random::{Rng, stream};
use crate::sample::Slot;
use crate::table::Term;
use crate::theory::Scale;

/// The examples that experiments start from: the first, which refuted earlier rules, and as many with large values.
const BASES: usize = 8;
/// The most cells that one instruction reads: a vector, byte by byte, and a few registers.
const MAX_CELLS: usize = 20;
/// So many keys may each be a register that an instruction names by itself.
const FEW_KEYS: usize = 64;
/// The sizes of what lies in memory, by which addresses are scaled and stepped.
const SIZES: [u32; 4] = [1, 2, 4, 8];
/// How many examples get values in the cells that were found.
const FILLED: usize = 48;

/// An array, by its input, and a key over the plan's columns.
#[derive(Clone)]
struct Cell {
    array: usize,
    key: Expr,
    /// `select`, or a function that knows of a hard-wired cell.
    read: Op,
}

impl Cell {
    fn expr(&self) -> Expr {
        binary(self.read.clone(), &column(self.array), &self.key)
    }
}

/// The cells that matter, over the plan's columns, and examples in which they hold distinct values.
pub fn live_cells(lab: &Lab, plan: &Plan) -> Result<(Vec<Expr>, Vec<Query>), Halt> {
    let (sampler, results) = (&lab.wiring.sampler, lab.results(usize::MAX));
    let arrays =
        sampler.relation().input_params().positions(|param| matches!(param.sort, Sort::Array(..))).collect_vec();
    if arrays.is_empty() {
        return Ok(Default::default());
    }
    let large = results.iter().skip(BASES).ordered_by(|it| (it.query.term.size(), Reverse(length(&it.query))));
    let bases = large.take(BASES).interleave(results.iter().take(BASES)).cloned().collect_vec();
    let observed = lab.observe(plan, &bases)?;
    let mut search = Search { lab, effects: Effects::new(lab), observed: &observed, bases: &bases, cells: Vec::new() };
    // A key in one array may be a cell of another.
    while search.cells.len() < MAX_CELLS && !lab.is_spent() {
        let Some(cell) = arrays.iter().find_map(|&array| search.next(array).transpose()).transpose()? else { break };
        search.cells.push(cell);
    }
    let mut filled = results.into_iter().take(if search.cells.is_empty() { 0 } else { FILLED }).collect_vec();
    let rng = &mut stream(sampler.seed, "cells");
    for cells in search.cells.chunk_by(|a, b| a.array == b.array) {
        filled = lab.bench.asker.examples(fill(lab, plan, &filled, cells, rng)?)?;
    }
    Ok((search.cells.iter().map(Cell::expr).collect(), filled.into_iter().map(|it| it.query).collect()))
}

fn fill(lab: &Lab, plan: &Plan, examples: &[Example], cells: &[Cell], rng: &mut Rng) -> Result<Vec<Query>, Halt> {
    let (observed, mut queries) =
        (lab.observe(plan, examples)?, examples.iter().map(|it| it.query.clone()).collect_vec());
    for cell in cells {
        let (Some(key), Sort::Array(_, sort)) = (observed.table.eval(&cell.key), &lab.wiring.given[cell.array].1)
        else {
            continue;
        };
        for (row, query) in queries.iter_mut().enumerate() {
            let scale = if row % 2 == 0 { Scale::Wide } else { Scale::any(rng) };
            if let Some((key, value)) =
                observed.table.value_at(&key, row).zip(lab.wiring.sampler.values().draw(sort, scale, rng))
            {
                *query = with_cells(query, cell.array, |array| array.store(key, value));
            }
        }
    }
    Ok(queries.into_iter().filter(|query| lab.wiring.sampler.admits(query)).collect())
}

fn with_cells(query: &Query, input: usize, change: impl FnOnce(&Array) -> Array) -> Query {
    let Value::Array(array) = &query.inputs[input] else { return query.clone() };
    Slot::Input(input).set(query, Value::Array(change(array).into()))
}

struct Search<'a> {
    lab: &'a Lab<'a>,
    effects: Effects,
    observed: &'a Observed<'a>,
    bases: &'a [Example],
    cells: Vec<Cell>,
}

/// An example, and the same with every cell of an array changed but those that are known to matter.
struct Pair {
    row: usize,
    kept: Vec<Value>,
    scrambled: Example,
}

impl Search<'_> {
    /// One more cell of this array that matters.
    fn next(&self, array: usize) -> Result<Option<Cell>, Halt> {
        let pairs = self.unexplained(array)?;
        let Sort::Array(key, _) = &self.lab.wiring.given[array].1 else { return Ok(None) };
        for tier in (0..2).filter(|_| !pairs.is_empty()) {
            let keys =
                self.keys(array, key, tier > 0).iter().filter_map(|key| self.observed.table.eval(key)).collect_vec();
            // One example rules out most keys. A second is tried in case the first is a special case.
            for first in pairs.iter().take(2) {
                let live = self.live(array, &keys.iter().map(|key| (first, key)).collect_vec())?;
                let keys = keys
                    .iter()
                    .zip(live)
                    .filter(|(_, is_live)| *is_live)
                    .map(|(key, _)| key)
                    .take(MAX_CELLS)
                    .collect_vec();
                let live = self.live(
                    array,
                    &keys.iter().cartesian_product(&pairs).map(|(&key, pair)| (pair, key)).collect_vec(),
                )?;
                let counts = live.chunks(pairs.len()).map(|each| each.iter().filter(|is_live| **is_live).count());
                if let Some((key, _)) = keys
                    .iter()
                    .zip(counts)
                    .filter(|(_, count)| 2 * count > pairs.len())
                    .min_by_key(|(_, count)| Reverse(*count))
                {
                    return Ok(Some(Cell { array, key: key.expr.clone(), read: self.read(array, key, &pairs)? }));
                }
            }
        }
        Ok(None)
    }

    /// The examples in which some cell matters that is not known to, other than through a child.
    fn unexplained(&self, array: usize) -> Result<Vec<Pair>, Halt> {
        let (lab, table, rng) = (self.lab, &self.observed.table, &mut stream(self.lab.wiring.sampler.seed, "scramble"));
        let Sort::Array(_, sort) = &lab.wiring.given[array].1 else { return Ok(Vec::new()) };
        let known =
            self.cells.iter().filter(|cell| cell.array == array).filter_map(|cell| table.eval(&cell.key)).collect_vec();
        // An operand of a comparison shows only once it is equal to the other, or no longer is.
        let variants = [false, true].into_iter().take(1 + usize::from(!known.is_empty()));
        let scrambled =
            variants.cartesian_product(self.bases.iter().enumerate()).filter_map(|(is_copy, (row, base))| {
                let (kept, default) = (
                    known.iter().filter_map(|key| table.value_at(key, row)).collect_vec(),
                    lab.wiring.sampler.values().draw(sort, Scale::Wide, rng)?,
                );
                let query = with_cells(&base.query, array, |old| {
                    let default = kept.last().filter(|_| is_copy).map_or(default, |key| old.select(key).clone());
                    Array::new(default, kept.iter().map(|key| (key.clone(), old.select(key).clone())))
                });
                lab.wiring.sampler.admits(&query).then_some(((row, kept), query))
            });
        let (origins, queries): (Vec<_>, Vec<_>) = scrambled.unzip();
        let scrambled = lab.bench.asker.examples(queries)?;
        let after = lab.observe(self.observed.plan, &scrambled)?;
        let results = |observed: &Observed, row: usize| {
            observed
                .columns(lab.wiring.given.len()..observed.width)
                .iter()
                .map(|it| observed.table.value_at(it, row))
                .collect_vec()
        };
        let pairs =
            origins.into_iter().zip(scrambled.iter().cloned()).enumerate().filter(|(other, ((row, _), scrambled))| {
                self.effects.differ(&self.bases[*row], scrambled)
                    && results(&after, *other) == results(self.observed, *row)
            });
        Ok(pairs.map(|(_, ((row, kept), scrambled))| Pair { row, kept, scrambled }).collect())
    }

    /// For each, whether the cell at the key matters: scrambling it alone is felt, or restoring it alone is.
    fn live(&self, array: usize, trials: &[(&Pair, &Term)]) -> Result<Vec<bool>, Halt> {
        let keyed = trials.iter().map(|(pair, key)| {
            let key = self.observed.table.value_at(key, pair.row).filter(|key| !pair.kept.contains(key));
            Some((&self.bases[pair.row], &pair.scrambled, key?))
        });
        self.felt(array, &keyed.collect_vec())
    }

    fn felt(&self, array: usize, trials: &[Option<(&Example, &Example, Value)>]) -> Result<Vec<bool>, Halt> {
        let taking = |into: &Example, from: &Example, key: &Value| match &from.query.inputs[array] {
            Value::Array(from) => {
                with_cells(&into.query, array, |own| own.store(key.clone(), from.select(key).clone()))
            }
            _ => into.query.clone(),
        };
        let queries =
            trials.iter().flatten().flat_map(|(one, other, key)| [taking(one, other, key), taking(other, one, key)]);
        let mut answers = self.lab.bench.asker.examples(queries.collect())?.into_iter().tuples();
        let mut is_felt = |(one, other, _): &(&Example, &Example, Value)| {
            answers
                .next()
                .is_some_and(|(first, second)| self.effects.differ(one, &first) || self.effects.differ(other, &second))
        };
        Ok(trials.iter().map(|trial| trial.as_ref().is_some_and(&mut is_felt)).collect())
    }

    /// The keys to try: the plain ones, or the computed ones.
    fn keys(&self, array: usize, sort: &Sort, are_computed: bool) -> Vec<Expr> {
        let (table, values) = (&self.observed.table, self.lab.wiring.sampler.values());
        let mut cells = self.cells.iter().filter_map(|cell| table.eval(&cell.expr())).collect_vec();
        // A register that holds an address is not felt while all of the memory is alike, so any may be one.
        if cells.is_empty() && are_computed {
            let columns = self.observed.columns(0..self.observed.width);
            let others =
                columns.iter().filter(|other| other.expr != column(array) && matches!(other.sort, Sort::Array(..)));
            cells.extend(
                others.cartesian_product(&columns).filter_map(|(other, key)| table.apply(Op::Select, &[other, key])),
            );
        }
        // A child often gives an input back, and then it is the child's result that is meant.
        let given = self.lab.wiring.given.len();
        let scalars = self
            .observed
            .columns((given..self.observed.width).chain(0..given))
            .into_iter()
            .chain(cells)
            .filter(|it| !matches!(it.sort, Sort::Array(..)));
        let solver = self.lab.solver(self.observed, scalars.collect(), std::slice::from_ref(sort));
        let plain = solver.atoms_of(sort).map(|atom| table.spelled_out(&atom.expr)).collect_vec();
        let Some(ring) = ring(sort) else { return plain };
        if !are_computed {
            let own = self.cells.iter().filter(|cell| cell.array == array).map(|cell| &cell.key).collect_vec();
            let offsets = (1..=own.len() as i32).flat_map(|offset| [offset, -offset]).collect_vec();
            let beside =
                own.iter().take(2).cartesian_product(offsets).map(|(key, offset)| plus(sort, key, &offset.into()));
            return plain.into_iter().chain(beside).collect();
        }
        let converted = solver.converted(sort).into_iter().map(|term| table.spelled_out(&term.expr));
        let terms = plain.iter().cloned().chain(converted).collect_vec();
        let scaled = |term: &Expr, size: u32| crate::build::sum(sort, [(size.into(), term.clone())], &0.into());
        let sums = SIZES.into_iter().cartesian_product(terms.iter().permutations(2).collect_vec());
        let sums = sums.map(|(size, pair)| binary(ring.add.clone(), pair[0], &scaled(pair[1], size)));
        let differences = terms.iter().permutations(2).map(|pair| binary(ring.sub.clone(), pair[0], pair[1]));
        let steps =
            SIZES.into_iter().flat_map(|size| [i64::from(size), -i64::from(size)]).chain([1 << u8::BITS]).collect_vec();
        let stepped = terms.iter().cartesian_product(steps).map(|(term, step)| plus(sort, term, &step.into()));
        // An address may lose its high bits, or be aligned.
        let masks = width(sort).into_iter().flat_map(|width| {
            let ones = move |count: u32| (UBig::ONE << count as usize) - 1u8;
            let aligned = (1..SIZES.len() as u32).map(move |low| ones(width) ^ ones(low));
            aligned.chain((1..width).rev().map(ones)).map(move |mask| bitvec(width, mask))
        });
        let masked = masks
            .collect_vec()
            .into_iter()
            .cartesian_product(&plain)
            .map(|(mask, term)| binary(Op::BvAnd, term, &mask));
        // A range of addresses may mirror another.
        let distances = (u8::BITS..width(sort).unwrap_or(0)).map(|bit| -(dashu_int::IBig::ONE << bit as usize));
        let mirrored = distances.cartesian_product(&plain).map(|(distance, term)| plus(sort, term, &distance));
        let fixed = values.all(sort, FEW_KEYS).unwrap_or_else(|| values.corners(sort)).into_iter().map(Expr::Const);
        let sizes = terms.iter().cartesian_product(&SIZES[1..]).map(|(term, &size)| scaled(term, size));
        terms
            .iter()
            .cloned()
            .chain(fixed)
            .chain(sums)
            .chain(differences)
            .chain(stepped)
            .chain(sizes)
            .chain(masked)
            .chain(mirrored)
            .collect()
    }

    /// `select`, unless the key is an operand at one end of whose range the cell does not matter.
    fn read(&self, array: usize, key: &Term, pairs: &[Pair]) -> Result<Op, Halt> {
        let (wiring, values) = (self.lab.wiring, self.lab.wiring.sampler.values());
        let (Expr::Var(Var::Local(place)), sort @ Sort::Array(_, cell)) = (&key.expr, &wiring.given[array].1) else {
            return Ok(Op::Select);
        };
        let (Some((var, _)), Some(all), Some(zero)) =
            (wiring.given.get(*place), values.all(&key.sort, FEW_KEYS), values.zero(cell))
        else {
            return Ok(Op::Select);
        };
        let live = self.live(array, &pairs.iter().map(|pair| (pair, key)).collect_vec())?;
        let mut is_tried = false;
        for end in all.first().into_iter().chain(all.last()) {
            // The same run, with that cell's contents moved to the end.
            let moved = |example: &Example| {
                let from = slot(*var).get(&example.query)?.clone();
                let query = with_cells(&example.query, array, |own| own.store(end.clone(), own.select(&from).clone()));
                Some(slot(*var).set(&query, end.clone()))
            };
            // Where another operand names the end already, the cell would be felt through that.
            let is_unused = |pair: &&Pair| self.bases[pair.row].query.term.fields().iter().all(|field| field != end);
            let usable =
                pairs.iter().zip(&live).filter(|(_, is_live)| **is_live).map(|(pair, _)| pair).filter(is_unused);
            let queries =
                usable.filter_map(|pair| Some([moved(&self.bases[pair.row])?, moved(&pair.scrambled)?])).flatten();
            let examples = self.lab.bench.asker.examples(queries.collect())?;
            let trials = examples.iter().tuples().map(|(one, other)| Some((one, other, end.clone()))).collect_vec();
            is_tried |= !trials.is_empty();
            if !trials.is_empty() && !self.felt(array, &trials)?.contains(&true) {
                return Ok(read_register(sort, end.clone(), zero).unwrap_or(Op::Select));
            }
        }
        // With nothing to go by, it is read as the other operands are.
        let other = self.cells.iter().find(|cell| cell.array == array && !is_tried);
        Ok(other.map_or(Op::Select, |cell| cell.read.clone()))
    }
}
