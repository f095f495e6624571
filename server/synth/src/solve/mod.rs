//! Finds an expression over a table's columns that gives wanted values. Knows nothing of terms or interpreters.

mod bank;
mod bitmap;
mod bits;
mod cases;
mod conjunction;
mod cover;
mod direct;
mod extremum;
mod kernel;
mod linear;
mod literals;
mod mined;
mod operators;
mod rounding;
mod structure;
mod switch;
mod table;
mod text;
mod thresholds;
mod vocabulary;
mod words;

use std::cell::OnceCell;

use semlens_language::{Sort, Value};
use semlens_oracle::Stop;

pub use self::bits::Bits;
pub use self::cover::Limit;
use self::literals::Literal;
use self::operators::Operator;
pub use self::table::{Goal, Table, Term};
use self::vocabulary::Vocabulary;

/// How long a search may take, and how large its answer may be. Counted in work, so that results do not depend on
/// the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effort {
    Glance,
    Search,
    Dig,
}

impl Effort {
    pub fn pick<T>(self, glance: T, search: T, dig: T) -> T {
        match self {
            Effort::Glance => glance,
            Effort::Search => search,
            Effort::Dig => dig,
        }
    }
}

/// What all searches over one table share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub table: &'a Table<'a>,
    pub effort: Effort,
    /// The sorts of the goals.
    pub sorts: &'a [Sort],
    /// Constants that the language is known to use.
    pub constants: &'a [Value],
    pub stop: &'a Stop,
}

/// Searches over some of the columns. Once stopped, it finds less; the caller must look at the `Stop`.
pub struct Solver<'a> {
    context: Context<'a>,
    table: &'a Table<'a>,
    effort: Effort,
    /// The columns, and the parts that can be read from them.
    atoms: Vec<Term>,
    blocks: OnceCell<Blocks>,
    vocabulary: OnceCell<Vocabulary>,
    literals: OnceCell<Vec<Literal>>,
}

/// What enumeration starts from.
struct Blocks {
    operators: Vec<Operator>,
    leaves: Vec<(Term, usize)>,
}

impl<'a> Solver<'a> {
    /// Earlier columns are preferred.
    pub fn new(context: Context<'a>, columns: &[usize]) -> Solver<'a> {
        let Context { table, effort, .. } = context;
        let atoms = vocabulary::with_parts(table, columns.iter().map(|&place| table.column(place)).collect());
        let (blocks, vocabulary, literals) = Default::default();
        Solver { context, table, effort, atoms, blocks, vocabulary, literals }
    }

    /// Whether the columns could give the goal at all: no two rows agree on them and want different values.
    pub fn suffices_for(&self, goal: &Goal) -> bool {
        let mut wanted = rustc_hash::FxHashMap::default();
        goal.rows.iter().all(|row| {
            let seen: Vec<_> = self.atoms.iter().map(|atom| atom.words[row]).collect();
            *wanted.entry(seen).or_insert(goal.words[row]) == goal.words[row]
        })
    }

    /// A constant or one column.
    pub fn trivial(&self, goal: &Goal) -> Option<Term> {
        let constant = self.constant(goal);
        // One row is no evidence for a constant.
        let atom = || self.atoms.iter().find(|atom| goal.is_met_by(atom)).cloned();
        if goal.rows.count() > 2 { constant.or_else(atom) } else { atom().or(constant) }
    }

    fn constant(&self, goal: &Goal) -> Option<Term> {
        let word = goal.words[goal.rows.iter().next()?];
        let value =
            goal.rows.iter().all(|row| goal.words[row] == word).then(|| self.table.value(word, &goal.sort))??;
        Some(self.table.constant(value, goal.sort.clone()))
    }

    fn is_stopped(&self) -> bool {
        self.context.stop.check().is_err()
    }
}

/// The term with the smallest expression; the first of equals.
fn smallest(terms: impl IntoIterator<Item = Term>) -> Option<Term> {
    terms.into_iter().min_by_key(|term| term.expr.size())
}
