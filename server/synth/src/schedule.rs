//! The one table of stages, and the budgets of each effort.
//!
//! Everything here is counted in work and not in time, so that one seed gives the same rules on any machine. One unit
//! of work is one operator applied to a few dozen machine words, about 0.1 µs.

use std::cell::Cell;

/// How hard one fit looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effort {
    /// Milliseconds: enough for most rules, and cheap enough to try on a hundred plans.
    Light,
    Medium,
    /// Seconds, for the few likeliest plans.
    Heavy,
}

/// What a source of plans costs before any of its plans is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Price {
    /// The flows of most productions.
    Usual,
    /// Rarer ones that can be listed.
    Listed,
    /// Those that are found by experiments on the interpreter.
    Searched,
}

/// One round of attention to one production. No production gets a stage before all have had the one before, and each
/// stage may use the functions that earlier ones have learned.
pub struct Stage {
    pub name: &'static str,
    pub effort: Effort,
    /// The dearest sources of plans that are asked.
    pub price: Price,
    /// How many plans are fitted, besides each source's favourite. Sources look the harder for a larger number.
    pub plans: usize,
    /// How often a plan's rule may be refuted and mended, for each output.
    pub rounds: usize,
    /// When the stage ends, whatever is left to try.
    pub work: usize,
}

const MILLION: usize = 1_000_000;

pub const STAGES: &[Stage] = &[
    // Nine rules in ten end here.
    Stage { name: "usual flows", effort: Effort::Light, price: Price::Usual, plans: 2, rounds: 12, work: 3 * MILLION },
    // Control constructs: their outputs are plain once the flow is right.
    Stage {
        name: "loops and jumps",
        effort: Effort::Light,
        price: Price::Listed,
        plans: 4,
        rounds: 16,
        work: 10 * MILLION,
    },
    // Binders and calls, which give their children computed inputs.
    Stage {
        name: "other flows",
        effort: Effort::Light,
        price: Price::Searched,
        plans: 4,
        rounds: 16,
        work: 16 * MILLION,
    },
    // Operators: their flow is plain, and their outputs are not.
    Stage {
        name: "larger expressions",
        effort: Effort::Medium,
        price: Price::Searched,
        plans: 2,
        rounds: 24,
        work: 40 * MILLION,
    },
    // What the last stage learned for other productions often makes these easy.
    Stage {
        name: "rare flows",
        effort: Effort::Light,
        price: Price::Searched,
        plans: 24,
        rounds: 24,
        work: 40 * MILLION,
    },
    Stage {
        name: "larger expressions on more flows",
        effort: Effort::Medium,
        price: Price::Searched,
        plans: 4,
        rounds: 32,
        work: 40 * MILLION,
    },
    Stage {
        name: "largest expressions",
        effort: Effort::Heavy,
        price: Price::Usual,
        plans: 1,
        rounds: 32,
        work: 60 * MILLION,
    },
];

/// The work that one query to an interpreter counts for: a script takes about 50 µs to answer.
pub const QUERY_WORK: usize = 500;

/// What one effort may spend.
pub struct Budget {
    /// The work of the search for one output, in one view.
    pub fit: usize,
    /// The work of one enumeration.
    pub enumeration: usize,
    /// The work of enumerating the small terms that tests and templates are made of.
    pub vocabulary: usize,
    /// How many of those are kept for each sort.
    pub compounds: usize,
    /// How many tests are tried on them, beyond those on single columns.
    pub tests: usize,
    /// The dearest condition. A dearer one more likely memorises the examples than explains them.
    pub condition: usize,
    /// The most branches of one conditional, for the same reason.
    pub branches: usize,
    /// The most unknown coefficients. Elimination is cubic in them.
    pub monomials: usize,
    /// How many partial results a greedy search keeps, or how many starts it tries.
    pub beam: usize,
    /// How deep subgoals may nest.
    pub depth: usize,
}

impl Effort {
    pub fn budget(self) -> &'static Budget {
        match self {
            Effort::Light => &Budget {
                fit: 150_000,
                enumeration: 4_000,
                vocabulary: 1_000,
                compounds: 24,
                tests: 60,
                condition: 12,
                branches: 6,
                monomials: 20,
                beam: 3,
                depth: 4,
            },
            Effort::Medium => &Budget {
                fit: 3 * MILLION,
                enumeration: 120_000,
                vocabulary: 6_000,
                compounds: 160,
                tests: 800,
                condition: 24,
                branches: 8,
                monomials: 56,
                beam: 6,
                depth: 5,
            },
            Effort::Heavy => &Budget {
                fit: 15 * MILLION,
                enumeration: 900_000,
                vocabulary: 20_000,
                compounds: 400,
                tests: 3_000,
                condition: 44,
                branches: 12,
                monomials: 90,
                beam: 12,
                depth: 6,
            },
        }
    }
}

/// Counts work.
#[derive(Default)]
pub struct Meter(Cell<usize>);

impl Meter {
    pub fn spend(&self, work: usize) {
        self.0.set(self.0.get().saturating_add(work));
    }

    pub fn spent(&self) -> usize {
        self.0.get()
    }
}
