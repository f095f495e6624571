//! The questions that the engine asks about a sort.

use std::sync::Arc;

use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Env, Expr, Language, Op, Relation, Sort, Value, Var};

use super::catalogue::Definitions;
use crate::build::conjuncts;
use crate::random::{Rng, pick, seldom, sometimes, weighted};

/// How often inputs are drawn again to meet a relation's assumptions.
const TRIES: usize = 600;
/// Values nest no deeper than this, even where a datatype has no end.
const MAX_DEPTH: u32 = 24;

/// The kind of value to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// So few values that they are often equal, and loops on them end.
    Tiny,
    Small,
    Byte,
    /// At or near a known constant.
    Known,
    /// At or near a corner.
    Edge,
    /// So many values that nothing is equal by chance.
    Wide,
    Huge,
}

impl Scale {
    pub fn any(rng: &mut Rng) -> Scale {
        use Scale::*;
        // Huge values are dear to compute with, and seldom show more than wide ones.
        const MIX: [(Scale, u32); 7] =
            [(Tiny, 15), (Small, 20), (Byte, 16), (Known, 12), (Edge, 14), (Wide, 21), (Huge, 2)];
        weighted(&MIX, rng).unwrap_or(Small)
    }
}

/// How long a test may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rigor {
    /// A few dozen runs: finds a changed operator at once, but is no evidence that a rule is right.
    Quick,
    /// What a rule must pass to be accepted.
    Standard,
    /// Several times as many runs, and other ones for each number.
    Deep(u32),
}

/// One kind of sort. Each method is given a sort of that kind, and values of that sort.
pub trait Theory: Sync {
    fn draw(&self, values: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value>;

    /// The few values on which operators most often go wrong, the plainest first. Tests take them in pairs.
    fn corners(&self, values: Values, sort: &Sort) -> Vec<Value>;

    /// The values that an interpreter may single out. Tests take them one at a time.
    fn sweep(&self, values: Values, sort: &Sort, _rigor: Rigor) -> Vec<Value> {
        self.corners(values, sort)
    }

    /// Every value, if there are at most so many.
    fn all(&self, _values: Values, _sort: &Sort, _most: usize) -> Option<Vec<Value>> {
        None
    }

    /// A value that is like this one, or that cancels it.
    fn near(&self, values: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value>;

    /// Values that are easier to read, the easiest first.
    fn simpler(&self, values: Values, sort: &Sort, value: &Value) -> Vec<Value>;

    /// The constants worth enumerating, with their costs. Others are solved for.
    fn constants(&self, values: Values, sort: &Sort) -> Vec<(Value, usize)>;

    /// The other sorts that its operators take or give.
    fn needs(&self, _values: Values, _sort: &Sort) -> Vec<Sort> {
        Vec::new()
    }

    /// Its operators and tests.
    fn operators(&self, values: Values, sort: &Sort, out: &mut Definitions);

    /// The operators between it and another sort of the same problem.
    fn conversions(&self, _sort: &Sort, _other: &Sort, _out: &mut Definitions) {}

    /// `>=` and `>`, where thresholds can be read off its values as whole numbers.
    fn order(&self) -> Option<[Op; 2]> {
        None
    }
}

/// Asks the theory of any sort.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub language: &'a Language,
    pub constants: &'a [Value],
    /// How deep in another value the one in question lies.
    pub depth: u32,
    theory: fn(&Sort) -> Option<&'static dyn Theory>,
}

impl<'a> Values<'a> {
    pub(super) fn new(
        language: &'a Language,
        constants: &'a [Value],
        theory: fn(&Sort) -> Option<&'static dyn Theory>,
    ) -> Values<'a> {
        Values { language, constants, depth: 0, theory }
    }

    pub fn theory(self, sort: &Sort) -> Option<&'static dyn Theory> {
        (self.theory)(sort).filter(|_| self.depth <= MAX_DEPTH)
    }

    /// For the parts of a value.
    pub fn inner(self) -> Values<'a> {
        Values { depth: self.depth + 1, ..self }
    }

    pub fn sort_of(self, value: &Value) -> Option<Sort> {
        self.language.sort_of(&Expr::Const(value.clone()), &|_| Sort::Bool)
    }

    /// The known constants of a sort.
    pub fn known(self, sort: &Sort) -> Vec<&'a Value> {
        self.constants.iter().filter(|value| self.sort_of(value).as_ref() == Some(sort)).collect()
    }

    /// `None` for a sort that has no values here.
    pub fn draw(self, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        let theory = self.theory(sort)?;
        match (scale == Scale::Known).then(|| pick(&self.known(sort), rng).copied()).flatten() {
            Some(known) if sometimes(rng) => Some(known.clone()),
            Some(known) => theory.near(self, sort, known, rng),
            None => theory.draw(self, sort, scale, rng),
        }
    }

    pub fn any(self, sort: &Sort, rng: &mut Rng) -> Option<Value> {
        self.draw(sort, Scale::any(rng), rng)
    }

    /// A value for a child of a production. Such values often name a place, so half are tiny.
    pub fn child(self, sort: &Sort, rng: &mut Rng) -> Option<Value> {
        if rng.random() { self.draw(sort, Scale::Tiny, rng) } else { self.any(sort, rng) }
    }

    pub fn corners(self, sort: &Sort) -> Vec<Value> {
        self.theory(sort).into_iter().flat_map(|theory| theory.corners(self, sort)).unique().collect()
    }

    /// The plainest value.
    pub fn zero(self, sort: &Sort) -> Option<Value> {
        self.corners(sort).into_iter().next()
    }

    pub fn sweep(self, sort: &Sort, rigor: Rigor) -> Vec<Value> {
        self.theory(sort).into_iter().flat_map(|theory| theory.sweep(self, sort, rigor)).unique().collect()
    }

    pub fn all(self, sort: &Sort, most: usize) -> Option<Vec<Value>> {
        self.theory(sort)?.all(self, sort, most).filter(|all| all.len() <= most)
    }

    pub fn near(self, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        self.theory(sort)?.near(self, sort, value, rng)
    }

    pub fn simpler(self, sort: &Sort, value: &Value) -> Vec<Value> {
        let all = self.theory(sort).into_iter().flat_map(|theory| theory.simpler(self, sort, value));
        all.filter(|simpler| simpler != value).unique().collect()
    }

    /// These sorts, and those that their operators need.
    pub fn closure(self, sorts: impl IntoIterator<Item = Sort>) -> Vec<Sort> {
        let (mut all, mut next) = ([Sort::Bool].into_iter().chain(sorts).unique().collect_vec(), 0);
        while let Some(sort) = all.get(next).cloned() {
            let needed = self.theory(&sort).into_iter().flat_map(|theory| theory.needs(self, &sort));
            all = all.into_iter().chain(needed).unique().collect();
            next += 1;
        }
        all
    }

    /// A value of each sort. Without a scale, some are copies or neighbours of others.
    pub fn tuple(self, sorts: &[&Sort], scale: Option<Scale>, rng: &mut Rng) -> Option<Vec<Value>> {
        /// Among many flags, a rule may care for nearly all set, or nearly none.
        const TRUTHS: [f64; 5] = [0.5, 0.5, 0.5, 0.15, 0.85];
        let shared = scale.or_else(|| rng.random::<bool>().then(|| Scale::any(rng)));
        let truth = *pick(&TRUTHS, rng)?;
        let mut tuple: Vec<Value> = Vec::new();
        for (place, &sort) in sorts.iter().enumerate() {
            let alike = (0..place).filter(|&earlier| sorts[earlier] == sort).collect_vec();
            let earlier = pick(&alike, rng).filter(|_| scale.is_none()).map(|&earlier| tuple[earlier].clone());
            tuple.push(match earlier {
                _ if *sort == Sort::Bool => Value::Bool(rng.random_bool(truth)),
                Some(earlier) if seldom(rng) => earlier,
                Some(earlier) if seldom(rng) || seldom(rng) => self.near(sort, &earlier, rng)?,
                _ => self.draw(sort, shared.unwrap_or_else(|| Scale::any(rng)), rng)?,
            });
        }
        Some(tuple)
    }

    /// Inputs that meet the relation's assumptions, if any can be found.
    pub fn inputs(self, relation: &Relation, scale: Option<Scale>, rng: &mut Rng) -> Option<Arc<[Value]>> {
        let sorts = relation.input_params().map(|param| &param.sort).collect_vec();
        let inputs = self.tuple(&sorts, scale, rng)?;
        self.admitted(relation, inputs, rng)
    }

    /// The inputs, with those that an assumption rejects drawn again. Drawing all again would never meet many narrow
    /// assumptions at once.
    pub fn admitted(self, relation: &Relation, mut inputs: Vec<Value>, rng: &mut Rng) -> Option<Arc<[Value]>> {
        let conditions = relation.assumptions.iter().flat_map(conjuncts).collect_vec();
        for _ in 0..TRIES {
            let env = Env { inputs: &inputs, ..Env::default() };
            let Some(failed) = conditions.iter().find(|condition| condition.holds(&env) != Ok(true)) else {
                return Some(inputs.into());
            };
            for var in failed.vars() {
                if let Var::Input(place) = var {
                    inputs[place] = self.any(&relation.input_params().nth(place)?.sort, rng)?;
                }
            }
        }
        None
    }
}
