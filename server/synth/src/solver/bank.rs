//! Bottom-up enumeration on a few rows, keeping the cheapest expression for each vector of values.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};
use semlens_oracle::Stop;

use crate::random::hash;
use crate::table::{Column, MAX_ARITY, MISSING, Operator, Role, Table, Term, Word, apply_in_words};

const MAX_COST: usize = 14;
/// Truth values are only kept to be converted to numbers, and a dearer one is better found as a condition.
const MAX_TEST_COST: usize = 3;
/// An operator may take this many times its even share of the work that is left, so that none starves the rest.
const SHARES: usize = 4;
/// Integers below this are far from filling a word.
const MODEST: u64 = 1 << 24;

#[derive(Clone, Copy)]
struct Entry {
    origin: Origin,
    sort: u16,
    cost: u16,
}

#[derive(Clone, Copy)]
enum Origin {
    Leaf(u32),
    Applied(u32, [u32; MAX_ARITY]),
}

pub struct Bank<'a> {
    table: &'a Table<'a>,
    operators: &'a [Arc<Operator>],
    /// Each with its cost.
    leaves: Vec<(Term, usize)>,
    /// The rows of the table that the vectors stand for.
    pub rows: Vec<usize>,
    sorts: Vec<Sort>,
    entries: Vec<Entry>,
    words: Vec<Word>,
    /// Entries by sort, then by cost.
    levels: Vec<Vec<Vec<u32>>>,
    by_hash: FxHashMap<u64, u32>,
    is_modest: bool,
}

/// One operator on its way through all arguments of one cost.
struct Application<'a> {
    place: usize,
    operator: &'a Operator,
    arg_sorts: Vec<usize>,
    result: usize,
    cost: usize,
    /// How many more it may try.
    tries: usize,
    args: [u32; MAX_ARITY],
    vector: Vec<Word>,
}

impl<'a> Bank<'a> {
    /// Enumerates until `work` is done.
    pub fn grow(
        table: &'a Table<'a>,
        operators: &'a [Arc<Operator>],
        leaves: Vec<(Term, usize)>,
        rows: Vec<usize>,
        mut work: usize,
        stop: &Stop,
    ) -> Bank<'a> {
        let (sorts, entries, words, levels, by_hash) = Default::default();
        let is_small = |word: Word| word == MISSING || word.unsigned_abs() < MODEST;
        let mut integers = leaves.iter().filter(|(leaf, _)| leaf.sort == Sort::Int && !leaf.is_constant());
        let is_modest = integers.all(|(leaf, _)| rows.iter().all(|&row| is_small(leaf.words[row])));
        let mut bank =
            Bank { table, operators, leaves: leaves.clone(), rows, sorts, entries, words, levels, by_hash, is_modest };
        for cost in 1..=MAX_COST {
            for (place, (leaf, _)) in leaves.iter().enumerate().filter(|(_, leaf)| leaf.1 == cost) {
                let words = bank.rows.iter().map(|&row| leaf.words[row]).collect_vec();
                let sort = bank.sort_place(&leaf.sort);
                bank.keep(Origin::Leaf(place as u32), sort, cost, &words);
            }
            let is_due = |it: &Operator| {
                let is_enumerated = !matches!(it.role, Role::Step | Role::Build);
                is_enumerated && it.cost + it.args.len() <= cost && (it.result != Sort::Bool || cost <= MAX_TEST_COST)
            };
            let due = operators.iter().enumerate().filter(|(_, operator)| is_due(operator)).collect_vec();
            for (done, (place, operator)) in due.iter().enumerate() {
                let tries = work.min(SHARES * work / (due.len() - done)) / operator.kernel.work;
                if tries > 0 && stop.check().is_ok() {
                    work -= bank.apply_everywhere(*place, operator, cost, tries) * operator.kernel.work;
                }
            }
        }
        bank
    }

    /// The entries of a sort, cheapest first.
    pub fn of_sort(&self, sort: &Sort) -> impl Iterator<Item = u32> + Clone + '_ {
        let place = self.sorts.iter().position(|known| known == sort);
        place.into_iter().flat_map(|place| self.levels[place].iter().flatten().copied())
    }

    pub fn vector(&self, entry: u32) -> &[Word] {
        &self.words[entry as usize * self.rows.len()..][..self.rows.len()]
    }

    pub fn cost(&self, entry: u32) -> usize {
        self.entries[entry as usize].cost.into()
    }

    pub fn is_leaf(&self, entry: u32) -> bool {
        matches!(self.entries[entry as usize].origin, Origin::Leaf(_))
    }

    pub fn is_constant(&self, entry: u32) -> bool {
        let Origin::Leaf(leaf) = self.entries[entry as usize].origin else { return false };
        self.leaves[leaf as usize].0.is_constant()
    }

    pub fn find(&self, sort: &Sort, vector: &[Word]) -> Option<u32> {
        let sort = self.sorts.iter().position(|known| known == sort)?;
        self.by_hash.get(&hash((sort, vector))).copied()
    }

    pub fn expr(&self, entry: u32) -> Expr {
        match self.entries[entry as usize].origin {
            Origin::Leaf(leaf) => self.leaves[leaf as usize].0.expr.clone(),
            Origin::Applied(operator, args) => self.applied(&self.operators[operator as usize], &args),
        }
    }

    pub fn applied(&self, operator: &Operator, args: &[u32]) -> Expr {
        operator.of(&args[..operator.args.len()].iter().map(|&arg| self.expr(arg)).collect_vec())
    }

    /// The entry on all rows of the table.
    pub fn term(&self, entry: u32) -> Option<Term> {
        self.table.eval(&self.expr(entry))
    }

    /// Those of the `entries` that give the wanted vector as the argument in `place`, beside the other `args`.
    ///
    /// It goes row by row through all entries at once. Most are gone after a row or two, so this reaches one operator
    /// further than the bank could hold.
    pub fn completing(
        &self,
        operator: &Operator,
        args: &[u32],
        place: usize,
        mut entries: Vec<u32>,
        wanted: &[Word],
    ) -> Vec<u32> {
        let mut columns = vec![Vec::new(); args.len()];
        let mut out = Vec::new();
        for (row, &wanted) in wanted.iter().enumerate() {
            if entries.is_empty() {
                break;
            }
            for (own, column) in columns.iter_mut().enumerate() {
                column.clear();
                match own == place {
                    true => column.extend(entries.iter().map(|&entry| self.vector(entry)[row])),
                    false => column.resize(entries.len(), self.vector(args[own])[row]),
                }
            }
            out.resize(entries.len(), MISSING);
            let args = operator.args.iter().zip(&columns).map(|(sort, words)| (sort, &words[..])).collect_vec();
            self.table.run(&operator.kernel, &args, &mut out);
            let mut results = out.iter();
            entries.retain(|_| results.next() == Some(&wanted));
        }
        entries
    }

    fn sort_place(&mut self, sort: &Sort) -> usize {
        self.sorts.iter().position(|known| known == sort).unwrap_or_else(|| {
            self.sorts.push(sort.clone());
            self.levels.push(vec![Vec::new(); MAX_COST + 1]);
            self.sorts.len() - 1
        })
    }

    fn keep(&mut self, origin: Origin, sort: usize, cost: usize, vector: &[Word]) {
        let entry = self.entries.len() as u32;
        if vector.iter().any(|&word| word != MISSING)
            && *self.by_hash.entry(hash((sort, vector))).or_insert(entry) == entry
        {
            self.entries.push(Entry { origin, sort: sort as u16, cost: cost as u16 });
            self.words.extend_from_slice(vector);
            self.levels[sort][cost].push(entry);
        }
    }

    /// Gives how many applications were tried.
    fn apply_everywhere(&mut self, place: usize, operator: &'a Operator, cost: usize, tries: usize) -> usize {
        let mut application = Application {
            place,
            operator,
            arg_sorts: operator.args.iter().map(|sort| self.sort_place(sort)).collect(),
            result: self.sort_place(&operator.result),
            cost,
            tries,
            args: [0; MAX_ARITY],
            vector: vec![MISSING; self.rows.len()],
        };
        self.choose_args(&mut application, 0, cost - operator.cost);
        tries - application.tries
    }

    /// Tries every choice of the arguments from `next` on whose costs add up to `cost`.
    fn choose_args(&mut self, application: &mut Application, next: usize, cost: usize) {
        let remaining = application.arg_sorts.len() - next;
        if remaining == 0 {
            return self.try_application(application);
        }
        let sort = application.arg_sorts[next];
        for own in (if remaining == 1 { cost.max(1) } else { 1 })..=cost.saturating_sub(remaining - 1) {
            for place in 0..self.levels[sort][own].len() {
                let entry = self.levels[sort][own][place];
                if application.tries == 0 {
                    return;
                }
                if application.operator.commutes && next == 1 && !self.in_order(application.args[0], entry) {
                    continue;
                }
                application.args[next] = entry;
                self.choose_args(application, next + 1, cost - own);
            }
        }
    }

    /// One of the two orders of a commutative operator's arguments, with a constant last.
    pub fn in_order(&self, left: u32, right: u32) -> bool {
        (self.is_constant(left), left) <= (self.is_constant(right), right)
    }

    fn try_application(&mut self, application: &mut Application) {
        let (operator, args) = (application.operator, &application.args[..application.arg_sorts.len()]);
        // A word that is added to or shifted by itself only mimics a shift by a constant.
        let is_trick = matches!(operator.kernel.plain(), Some(Op::BvAdd | Op::BvShl | Op::BvLshr | Op::BvAshr))
            && args[0] == args[1];
        if is_trick || args.iter().all(|&arg| self.is_constant(arg)) {
            return;
        }
        application.tries -= 1;
        let column = |arg: u32| (&self.sorts[usize::from(self.entries[arg as usize].sort)], self.vector(arg));
        let columns: [Column; MAX_ARITY] = std::array::from_fn(|place| column(args[place % args.len()]));
        let columns = &columns[..args.len()];
        if self.is_modest && operator.result == Sort::Int && operator.kernel.plain() == Some(&Op::Mul) {
            // A product that outgrows a word from modest inputs is no rule's part, and dear to compute.
            self.table.meter.spend(1);
            if !apply_in_words(&Op::Mul, columns, &mut application.vector) {
                return;
            }
        } else {
            self.table.run(&operator.kernel, columns, &mut application.vector);
        }
        let origin = Origin::Applied(application.place as u32, application.args);
        self.keep(origin, application.result, application.cost, &application.vector);
    }
}
