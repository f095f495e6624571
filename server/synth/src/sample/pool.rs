//! Small terms that behave differently from each other. Plain random terms collapse to a few values.

use std::sync::Arc;

use rand::Rng as _;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::{Answer, Language, Node, Production, Query, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::alphabet::Alphabet;
use super::habitat::{self, Habitat};
use super::values::{Scale, Values};
use crate::ask::{Asker, differ};
use crate::random::{Rng, pick, stream};

/// The inputs on which terms are told apart.
const PROBES: [Scale; 4] = [Scale::Small, Scale::Tiny, Scale::Byte, Scale::Wide];
const MAX_GENERATIONS: usize = 24;

#[derive(Default)]
pub struct Pool {
    /// For each term type.
    pub stocks: Vec<Stock>,
    /// For each relation.
    pub probes: Vec<Vec<Arc<[Value]>>>,
    /// Each term's answers on the probes of each of its relations.
    pub answers: FxHashMap<(RelationId, Node), Vec<Answer>>,
    pub habitats: Vec<Habitat>,
    pub alphabet: Alphabet,
    /// The file's constants, and then the results of leaves that always give the same.
    pub constants: Vec<Value>,
}

/// The terms of one term type.
#[derive(Default)]
pub struct Stock {
    pub leaves: Vec<Node>,
    /// The smallest terms whose results depend on the inputs or on a value child. Through them a sample sets what a
    /// rule sees.
    pub echoes: Vec<Node>,
    pub terms: Vec<Node>,
    /// Terms without a result on some probe.
    pub failing: Vec<Node>,
    /// Terms that no probe tells apart.
    pub twins: Vec<[Node; 2]>,
    /// Productions on which the interpreter faults or wavers. They are kept out of other productions' samples.
    pub faulty: FxHashSet<usize>,
    /// Productions with a term that the interpreter gave up on.
    pub slow: FxHashSet<usize>,
    by_behaviour: FxHashMap<Behaviour, Node>,
}

type Behaviour = Vec<Result<Arc<[Value]>, bool>>;

impl Stock {
    fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.failing.is_empty()
    }

    /// A child for a sample: as often an echo as a larger term, and now and then one that fails.
    pub fn draw(&self, rng: &mut Rng) -> Option<&Node> {
        let preferred = match rng.random_range(0..100) {
            0..4 => &self.failing,
            4..42 => &self.echoes,
            42..52 => &self.leaves,
            _ => &self.terms,
        };
        [preferred, &self.terms, &self.failing].into_iter().find_map(|terms| pick(terms, rng))
    }
}

/// A term to try, with its term type and production.
struct Offspring(usize, usize, Node);

impl Pool {
    pub fn breed(language: &Language, asker: &Asker, seed: u64) -> Result<Pool, Halt> {
        let values = Values { language, constants: &language.constants };
        let probes = language.relations.iter().map(|relation| {
            let sorts: Vec<&Sort> = relation.input_params().map(|param| &param.sort).collect();
            let mut rng = stream(seed, ("probes", &sorts));
            let count = if sorts.is_empty() { 1 } else { PROBES.len() };
            PROBES[..count].iter().filter_map(|&scale| values.inputs(relation, Some(scale), &mut rng)).collect()
        });
        let stocks = language.term_types.iter().map(|_| Stock::default()).collect();
        let mut pool = Pool { stocks, probes: probes.collect(), ..Pool::default() };

        // Without inputs, only larger terms give larger values.
        let is_closed = language.relations.iter().all(|relation| relation.inputs.is_empty());
        let mut generations_left = if is_closed { 7 } else { 3 };
        let mut tried = FxHashSet::default();
        for generation in 0..MAX_GENERATIONS {
            let empty = |pool: &Pool| pool.stocks.iter().filter(|stock| stock.is_empty()).count();
            let (before, brood) = (
                empty(&pool),
                if is_closed {
                    64
                } else if asker.oracle.is_slow() {
                    6
                } else {
                    20
                },
            );
            let mut offspring = pool.offspring(&values, brood, &mut stream(seed, ("breed", generation)));
            offspring
                .retain(|Offspring(term_type, _, term)| term.size() < 48 && tried.insert((*term_type, term.clone())));
            pool.select(language, asker, offspring, generation < 2)?;
            generations_left -= usize::from(empty(&pool) == before || empty(&pool) == 0 && generation > 0);
            if generations_left == 0 {
                break;
            }
        }
        pool.alphabet = Alphabet::find(&pool, &values, asker, seed)?;
        pool.habitats = habitat::breed(&pool, &values, asker, seed)?;
        pool.constants = language.constants.clone();
        for id in language.relation_ids() {
            for leaf in
                pool.stocks[language.relation(id).term_type].leaves.iter().filter(|leaf| leaf.fields().is_empty())
            {
                let answers = pool
                    .answers
                    .get(&(id, leaf.clone()))
                    .filter(|answers| answers.windows(2).all(|pair| pair[0] == pair[1]));
                let results = answers
                    .and_then(|answers| answers.first()?.outputs())
                    .into_iter()
                    .flat_map(|outputs| outputs.iter());
                let new: Vec<Value> =
                    results.filter(|value| is_remarkable(value) && !pool.constants.contains(value)).cloned().collect();
                pool.constants.extend(new);
            }
        }
        Ok(pool)
    }

    /// A term that is not in the pool, but made of terms that are. The probes may not tell what sets it apart.
    pub fn newborn(&self, values: &Values, term_type: usize, rng: &mut Rng) -> Option<Node> {
        let (stock, productions) = (&self.stocks[term_type], &values.language.term_types[term_type].productions);
        let is_fit = |number: &usize| {
            !productions[*number].children.is_empty() && !stock.faulty.contains(number) && !stock.slow.contains(number)
        };
        let production = *pick(&(0..productions.len()).filter(is_fit).collect::<Vec<_>>(), rng)?;
        build(values, &productions[production], rng, |child, _, rng| {
            let stock = &self.stocks[child];
            pick(&stock.echoes, rng).filter(|_| rng.random_bool(0.6)).or_else(|| pick(&stock.terms, rng)).cloned()
        })
    }

    fn offspring(&self, values: &Values, brood: usize, rng: &mut Rng) -> Vec<Offspring> {
        let mut offspring = Vec::new();
        for (place, term_type) in values.language.term_types.iter().enumerate() {
            let growing = term_type.productions.iter().filter(|production| !production.children.is_empty()).count();
            let sound = term_type
                .productions
                .iter()
                .enumerate()
                .filter(|(number, _)| !self.stocks[place].faulty.contains(number));
            for (number, production) in sound {
                for _ in 0..brood.div_ceil(growing.max(1)).min(brood / 4 + 1) {
                    let term = build(values, production, rng, |child, _, rng| {
                        let stock = &self.stocks[child];
                        pick(&stock.terms, rng).filter(|_| rng.random()).or_else(|| stock.draw(rng)).cloned()
                    });
                    offspring.extend(term.map(|term| Offspring(place, number, term)));
                }
            }
        }
        offspring
    }

    /// Probes the offspring, and keeps those that behave in a new way.
    fn select(
        &mut self,
        language: &Language,
        asker: &Asker,
        offspring: Vec<Offspring>,
        ask_twice: bool,
    ) -> Result<(), Halt> {
        let relations =
            |term_type: usize| language.relation_ids().filter(move |&id| language.relation(id).term_type == term_type);
        let probes = &self.probes;
        let queries_of = |Offspring(term_type, _, term): &Offspring| -> Vec<Query> {
            let queries = |relation: RelationId| {
                probes[relation.0].iter().map(move |inputs| Query {
                    relation,
                    term: term.clone(),
                    inputs: inputs.clone(),
                })
            };
            relations(*term_type).flat_map(queries).collect()
        };
        let groups: Vec<Vec<Query>> = offspring.iter().map(queries_of).collect();
        asker.ask(&groups.concat())?;
        let answers = groups.iter().map(|group| asker.ask(group)).collect::<Result<Vec<_>, _>>()?;
        // The widest probe is the least likely to give the same wrong answer twice.
        let repeated: Vec<(usize, &Query)> =
            groups.iter().enumerate().filter_map(|(place, group)| Some((place, group.last()?))).collect();
        let repeated: Vec<_> = repeated
            .into_iter()
            .filter(|(place, _)| ask_twice && answers[*place].iter().all(Answer::is_definite))
            .collect();
        let again = asker
            .oracle
            .ask_again(&repeated.iter().map(|&(_, query)| query.clone()).collect::<Vec<_>>(), asker.stop)?;
        let wavers = repeated
            .iter()
            .zip(&again)
            .filter(|((place, _), again)| answers[*place].last().is_some_and(|first| differ(first, again)));
        let faults = answers
            .iter()
            .enumerate()
            .filter(|(_, answers)| answers.iter().any(|answer| matches!(answer, Answer::Error(_))));
        for place in wavers.map(|((place, _), _)| *place).chain(faults.map(|(place, _)| place)) {
            self.stocks[offspring[place].0].faulty.insert(offspring[place].1);
        }

        for (Offspring(term_type, production, term), answers) in offspring.into_iter().zip(answers) {
            if !answers.iter().all(Answer::is_definite) {
                self.stocks[term_type].slow.insert(production);
            }
            if !self.stocks[term_type].faulty.contains(&production) && self.stocks[term_type].admit(&term, &answers) {
                let mut rest = &answers[..];
                for relation in relations(term_type) {
                    let (own, others) = rest.split_at(self.probes[relation.0].len());
                    self.answers.insert((relation, term.clone()), own.to_vec());
                    rest = others;
                }
            }
        }
        Ok(())
    }
}

impl Stock {
    fn admit(&mut self, term: &Node, answers: &[Answer]) -> bool {
        let behaviour: Behaviour =
            answers.iter().map(|answer| answer.outputs().cloned().ok_or(answer.is_definite())).collect();
        let results = behaviour.iter().flatten().count();
        let is_leaf = term.fields().iter().all(|field| field.as_node().is_none());
        if let Some(twin) = self.by_behaviour.get(&behaviour).filter(|_| !answers.is_empty()) {
            self.twins.extend((results > 0).then(|| [twin.clone(), term.clone()]));
            if !is_leaf {
                return false;
            }
        }
        let varies = behaviour.windows(2).any(|pair| pair[0] != pair[1]) || is_leaf && !term.fields().is_empty();
        if results < answers.len() {
            self.failing.push(term.clone());
        }
        // A run that gives up costs hundreds that do not.
        if 2 * results >= answers.len() && answers.iter().all(Answer::is_definite) {
            self.terms.push(term.clone());
            self.leaves.extend(is_leaf.then(|| term.clone()));
            if varies && self.echoes.first().is_none_or(|first| term.depth() <= first.depth()) {
                self.echoes.push(term.clone());
            }
        }
        self.by_behaviour.entry(behaviour).or_insert_with(|| term.clone());
        true
    }
}

/// Whether plain sampling would seldom hit on the value.
fn is_remarkable(value: &Value) -> bool {
    match value {
        Value::Int(number) => !i8::try_from(number).is_ok_and(|number| (-9..=9).contains(&number)),
        Value::BitVec(vector) => *vector.bits() > 3u8.into(),
        Value::String(text) => !text.is_empty(),
        _ => false,
    }
}

/// A term of a production. `subterm` is given each child's term type and place.
pub fn build(
    values: &Values,
    production: &Production,
    rng: &mut Rng,
    mut subterm: impl FnMut(usize, usize, &mut Rng) -> Option<Node>,
) -> Option<Node> {
    let children = production.children.iter().enumerate().map(|(place, sort)| match sort {
        Sort::Term(name) => subterm(values.language.term_type_named(name)?, place, rng).map(Value::Node),
        _ => values.child(sort, rng),
    });
    Some(Node::new(production.name.clone(), children.collect::<Option<Vec<_>>>()?))
}
