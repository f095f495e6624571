//! Breeds small terms that behave differently from each other.

use itertools::Itertools;
use rand::Rng as _;
use rustc_hash::FxHashSet;
use semlens_language::{Answer, Language, Node, Query, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::carrier::Carriers;
use super::pool::{Pool, build, is_leaf, relations_of};
use super::probes::{DISTINCT, SCALES, SMALL, probes};
use super::state::updates;
use super::stock::Stock;
use crate::ask::{Asker, differ};
use crate::build::ring;
use crate::expr::{is_small, shape, strangeness};
use crate::order::Order;
use crate::random::{Rng, pick, stream};
use crate::theory::Values;

/// The generations after every term type has a term, and the terms tried in each for each type. Without inputs only
/// larger terms give larger values, so there are more of both.
const OPEN: (usize, usize) = (3, 20);
const CLOSED: (usize, usize) = (7, 64);
/// Ends the breeding of a grammar whose term types form a very long chain.
const MAX_GENERATIONS: usize = 24;
const MAX_SIZE: u32 = 48;
/// How often terms that always fail are put into other terms, to get such a term of every type.
const FAILING_ROUNDS: usize = 2;
/// How many constant terms are tried as the children of each production, to make it fail.
const FAILING_CHILDREN: usize = 3;

/// A term to try, with its term type and production.
struct Offspring(usize, usize, Node);

struct Breeder<'a> {
    pool: Pool,
    values: Values<'a>,
    asker: &'a Asker<'a>,
    tried: FxHashSet<(usize, Node)>,
}

pub fn breed(values: Values, asker: &Asker, seed: u64) -> Result<Pool, Halt> {
    let language = values.language;
    let stocks = language.term_types.iter().map(|_| Stock::default()).collect();
    let pool = Pool { stocks, probes: probes(values, asker, seed)?, ..Pool::default() };
    let mut breeder = Breeder { pool, values, asker, tried: FxHashSet::default() };

    let (mut left, brood) = if language.relations.iter().all(|it| it.inputs.is_empty()) { CLOSED } else { OPEN };
    for generation in 0..MAX_GENERATIONS {
        let empty = |pool: &Pool| pool.stocks.iter().filter(|stock| stock.is_empty()).count();
        let before = empty(&breeder.pool);
        let offspring = breeder.offspring(brood, &mut stream(seed, ("breed", generation)));
        breeder.select(offspring, generation < 2)?;
        left -= usize::from(empty(&breeder.pool) == before || empty(&breeder.pool) == 0 && generation > 0);
        if left == 0 {
            break;
        }
    }
    breeder.conclude();
    for round in 0..FAILING_ROUNDS {
        let offspring = breeder.failing(&mut stream(seed, ("failing", round)));
        breeder.select(offspring, false)?;
    }
    Ok(breeder.pool)
}

impl Breeder<'_> {
    fn offspring(&self, brood: usize, rng: &mut Rng) -> Vec<Offspring> {
        let (pool, mut offspring) = (&self.pool, Vec::new());
        for term_type in 0..pool.stocks.len() {
            let sound = pool.sound(self.values.language, term_type);
            let growing = sound.iter().filter(|(_, production)| !production.children.is_empty()).count();
            for (place, production) in sound {
                // A literal is only told from a constant by several values.
                let least = if is_leaf(production) && production.children.len() == 1 { SCALES.len() } else { 1 };
                for _ in 0..brood.div_ceil(growing.max(1)).min(brood / 4 + 1).max(least) {
                    let term = build(self.values, production, rng, |child, _, rng| {
                        let stock = &pool.stocks[child];
                        pick(&stock.terms, rng).filter(|_| rng.random()).or_else(|| stock.draw(rng)).cloned()
                    });
                    offspring.extend(term.map(|term| Offspring(term_type, place, term)));
                }
            }
        }
        offspring
    }

    /// Terms that may fail on every input: those of a child that does, and those of constant children.
    fn failing(&self, rng: &mut Rng) -> Vec<Offspring> {
        let (pool, mut offspring) = (&self.pool, Vec::new());
        let constant = |term_type: usize, rank: usize| {
            let literal = pool.carriers[term_type]
                .as_ref()
                .and_then(|(_, it)| Some(it.literal.as_ref()?.of(self.values.zero(&it.sort)?)));
            let stock = &pool.stocks[term_type];
            literal.into_iter().chain(stock.constant.iter().cloned()).nth(rank).or_else(|| stock.terms.first().cloned())
        };
        for (term_type, stock) in pool.stocks.iter().enumerate() {
            let lacks = stock.undefined.is_empty() || stock.endless.is_empty() && !stock.slow.is_empty();
            let sound = pool.sound(self.values.language, term_type).into_iter().filter(|(_, it)| lacks && !is_leaf(it));
            for ((place, production), rank) in sound.cartesian_product(0..=FAILING_CHILDREN) {
                let term = build(self.values, production, rng, |child, _, _| match rank.checked_sub(1) {
                    Some(rank) => constant(child, rank),
                    None => pool.stocks[child].undefined.first().cloned().or_else(|| constant(child, 0)),
                });
                offspring.extend(term.map(|term| Offspring(term_type, place, term)));
            }
        }
        offspring
    }

    /// Probes the offspring, and keeps those that behave in a new way.
    fn select(&mut self, mut offspring: Vec<Offspring>, ask_twice: bool) -> Result<(), Halt> {
        let (language, asker, pool) = (self.values.language, self.asker, &mut self.pool);
        offspring.retain(|Offspring(term_type, _, term)| {
            term.size() < MAX_SIZE && self.tried.insert((*term_type, term.clone()))
        });
        let queries_of = |Offspring(term_type, _, term): &Offspring| {
            let queries = |relation: RelationId| {
                pool.probes[relation.0].iter().map(move |inputs| Query {
                    relation,
                    term: term.clone(),
                    inputs: inputs.clone(),
                })
            };
            relations_of(language, *term_type).flat_map(queries).collect_vec()
        };
        let groups = offspring.iter().map(queries_of).collect_vec();
        asker.ask(&groups.concat())?;
        let answers = groups.iter().map(|group| asker.ask(group)).collect::<Result<Vec<_>, _>>()?;
        // The widest probe is the least likely to give the same wrong answer twice.
        let is_repeated =
            |place: &usize| ask_twice && !groups[*place].is_empty() && answers[*place].iter().all(Answer::is_definite);
        let repeated = (0..groups.len()).filter(is_repeated).collect_vec();
        let again = asker
            .oracle
            .ask_again(&repeated.iter().filter_map(|&at| groups[at].last().cloned()).collect_vec(), asker.stop)?;
        let wavers =
            repeated.iter().zip(&again).filter(|(at, again)| answers[**at].last().is_some_and(|it| differ(it, again)));
        let faults =
            answers.iter().positions(|answers| answers.iter().any(|answer| matches!(answer, Answer::Error(_))));
        for place in wavers.map(|(place, _)| *place).chain(faults) {
            pool.stocks[offspring[place].0].faulty.insert(offspring[place].1);
        }

        for (Offspring(term_type, place, term), answers) in offspring.into_iter().zip(answers) {
            // An overflow is no sign of a loop, and a loop in a child is none of the parent's.
            let is_slow = !answers.iter().take(SMALL).all(Answer::is_definite) && is_small(&Value::Node(term.clone()));
            let is_slow = is_slow && !has_slow_child(language, pool, &term);
            let (stock, production) = (&mut pool.stocks[term_type], &language.term_types[term_type].productions[place]);
            if is_slow {
                stock.slow.insert(place);
            }
            if !stock.faulty.contains(&place) && stock.admit(&term, is_leaf(production), &answers) {
                let mut rest = answers.into_iter();
                for relation in relations_of(language, term_type) {
                    pool.answers
                        .insert((relation, term.clone()), rest.by_ref().take(pool.probes[relation.0].len()).collect());
                }
            }
        }
        Ok(())
    }

    /// Reads off the answers what is state, which terms carry a value, and which constants the language has.
    fn conclude(&mut self) {
        let (language, pool) = (self.values.language, &self.pool);
        let answered = |id: RelationId| {
            let terms = pool.stocks[language.relation(id).term_type].terms.iter().ordered_by(|term| term.size());
            terms.filter_map(|term| Some((term, &pool.answers.get(&(id, term.clone()))?[..]))).collect_vec()
        };
        let updates = language.relation_ids().map(|id| {
            let runs = answered(id)
                .into_iter()
                .flat_map(|(_, answers)| answers.iter().zip(&pool.probes[id.0]).rev().take(DISTINCT));
            updates(
                language.relation(id),
                &runs.filter_map(|(answer, inputs)| Some((&**inputs, &**answer.outputs()?))).collect_vec(),
            )
        });
        let mut updates = updates.collect_vec();
        let carriers = (0..pool.stocks.len()).map(|term_type| {
            let id = relations_of(language, term_type).next()?;
            let (relation, terms) = (language.relation(id), answered(id));
            // A statement's result is its state, which the inputs set.
            let is_result =
                |output: &usize| relation.outputs.len() == 1 || !updates[id.0][*output].is_some_and(|it| it.is_likely);
            let each = (0..relation.outputs.len()).filter(is_result).take(2);
            let mut all = each.map(|output| Carriers::find(language, relation, output, &pool.probes[id.0], &terms));
            Some((id, all.find(|it| !it.is_empty())?))
        });
        let carriers = carriers.collect_vec();
        // A list that can be written as a literal is a value, however often it is one of several inputs.
        for (id, own) in carriers.iter().flatten() {
            let relation = language.relation(*id);
            if own.literal.is_some()
                && ring(&own.sort).is_none()
                && relation.outputs.len() == 1
                && relation.inputs.len() > 1
            {
                updates[id.0].iter_mut().flatten().for_each(|update| update.is_likely = false);
            }
        }
        let fixed = language
            .relation_ids()
            .flat_map(|id| answered(id).into_iter().filter(|(term, _)| term.fields().is_empty()));
        let results =
            fixed.filter_map(|(_, answers)| answers.iter().all_equal_value().ok()?.outputs()).flat_map(|it| it.iter());
        let is_remarkable = |value: &&Value| {
            strangeness(value) > 0 && self.values.sort_of(value).is_some_and(|it| !matches!(it, Sort::Array(..)))
        };
        let constants = language.constants.iter().chain(results.filter(is_remarkable)).unique().cloned().collect();
        let endings = language.relation_ids().map(|id| {
            let is_control = |output: &usize| !updates[id.0][*output].is_some_and(|it| it.is_likely);
            let ending = |answer: &Answer| {
                Some(
                    answer.outputs()?.iter().enumerate().filter(|(it, _)| is_control(it)).find_map(|(_, it)| shape(it)),
                )
            };
            let constant = answered(id)
                .into_iter()
                .filter_map(|(term, answers)| Some((answers.iter().map(ending).all_equal_value().ok()??, term)));
            (
                language.relation(id).term_type,
                constant.unique_by(|(ending, _)| *ending).map(|(_, term)| term.clone()).collect_vec(),
            )
        });
        for (term_type, endings) in endings.collect_vec() {
            self.pool.stocks[term_type].endings.extend(endings);
        }
        (self.pool.updates, self.pool.carriers, self.pool.constants) = (updates, carriers, constants);
    }
}

fn has_slow_child(language: &Language, pool: &Pool, term: &Node) -> bool {
    let is_slow = |child: &Node| {
        let mut types = language.term_types.iter().zip(&pool.stocks);
        types.any(|(own, stock)| stock.slow.iter().any(|place| own.productions[*place].name == *child.constructor()))
    };
    term.fields().iter().filter_map(Value::as_node).any(|child| is_slow(child) || has_slow_child(language, pool, child))
}
