//! Guesses at which parameters stand for the same thing: a child's input and its parent's, an output and an input.

use semlens_language::{Expr, Relation, RelationId, Sort, Var};

use super::{Plan, column};
use crate::random::stream;
use crate::sample::{Sampler, Scale};

/// An output that is the next value of an input.
#[derive(Clone, Copy, Debug)]
pub struct Update {
    pub input: usize,
    /// Whether small terms, or the names, bear that out. Otherwise only the sorts agree.
    pub is_likely: bool,
}

pub struct Wiring<'a> {
    pub sampler: Sampler<'a>,
    /// The variable and the sort of each column that no run gives.
    pub given: Vec<(Var, Sort)>,
    /// For each relation and each of its outputs.
    updates: Vec<Vec<Option<Update>>>,
}

impl<'a> Wiring<'a> {
    pub fn new(sampler: Sampler<'a>) -> Wiring<'a> {
        let inputs =
            sampler.relation().input_params().enumerate().map(|(place, param)| (Var::Input(place), param.sort.clone()));
        let children =
            sampler.production().children.iter().enumerate().filter(|(_, sort)| !matches!(sort, Sort::Term(_)));
        let given = inputs.chain(children.map(|(place, sort)| (Var::Child(place), sort.clone()))).collect();
        Wiring { sampler, given, updates: sampler.language.relation_ids().map(|id| updates(&sampler, id)).collect() }
    }

    pub fn relation(&self, id: RelationId) -> &'a Relation {
        self.sampler.language.relation(id)
    }

    pub fn update(&self, relation: RelationId, output: usize) -> Option<Update> {
        self.updates[relation.0][output]
    }

    /// The sorts of the columns before the run at this place in a plan.
    pub fn sorts_before(&self, plan: &Plan, run: usize) -> Vec<Sort> {
        let outputs = plan.runs[..run].iter().flat_map(|run| self.relation(run.relation).output_params());
        self.given.iter().map(|(_, sort)| sort.clone()).chain(outputs.map(|param| param.sort.clone())).collect()
    }

    /// For each input of a relation, the given column that it most likely receives.
    pub fn sources(&self, id: RelationId, by_name: bool) -> Vec<Option<usize>> {
        let (own, parent) = (self.relation(id), self.sampler.relation());
        let namesake = |param| parent.input_params().position(|other| other == param).filter(|_| by_name);
        let mut sources: Vec<Option<usize>> = own.input_params().map(namesake).collect();
        for (place, param) in own.input_params().enumerate() {
            let is_free = |column: &usize| self.given[*column].1 == param.sort && !sources.contains(&Some(*column));
            sources[place] = sources[place].or_else(|| (0..self.given.len()).find(is_free));
        }
        sources
    }

    /// What a child is given where its parent has nothing of the sort.
    pub fn zero(&self, sort: &Sort) -> Expr {
        let rng = &mut stream(0, "zero");
        match sort {
            Sort::Array(_, cell) => Expr::app(semlens_language::Op::ConstArray(sort.clone()), [self.zero(cell)]),
            _ => {
                let values = (0..32).filter_map(|_| self.sampler.values().value(sort, Scale::Tiny, rng));
                let least = values.min_by_key(|value| (value.as_node().map(|node| node.size()), value.clone()));
                least.map_or(column(0), Expr::Const)
            }
        }
    }
}

/// Pairs outputs with inputs, by how often small terms leave them equal. Names and places break ties.
fn updates(sampler: &Sampler, id: RelationId) -> Vec<Option<Update>> {
    let relation = sampler.language.relation(id);
    let stock = sampler.pool.stocks.get(relation.term_type);
    let terms = stock.into_iter().flat_map(|stock| stock.terms.iter().take(64));
    let answers = terms.filter_map(|term| sampler.pool.answers.get(&(id, term.clone())));
    // The second probe's values are so small that they are often equal by chance.
    let runs = answers.flat_map(|answers| {
        answers.iter().zip(&sampler.pool.probes[id.0]).enumerate().filter(|(probe, _)| *probe != 1)
    });
    let runs: Vec<_> = runs.filter_map(|(_, (answer, inputs))| Some((inputs, answer.outputs()?))).collect();

    let mut pairs = Vec::new();
    for (output, result) in relation.output_params().enumerate() {
        let named = relation.input_updated_by(output);
        for (input, _) in relation.input_params().enumerate().filter(|(_, param)| param.sort == result.sort) {
            let equal = runs.iter().filter(|(inputs, outputs)| inputs[input] == outputs[output]).count();
            let share = 100 * equal / runs.len().max(1);
            let is_container = matches!(result.sort, Sort::Array(..) | Sort::Datatype(_));
            let is_endomorphism =
                relation.input_params().map(|p| &p.sort).eq(relation.output_params().map(|p| &p.sort));
            let is_likely = named == Some(input)
                || is_container
                || is_endomorphism && relation.inputs.len() > 1
                || share >= if result.sort == Sort::Bool { 85 } else { 30 };
            let score =
                share + 40 * usize::from(named == Some(input)) + 10 * usize::from(is_endomorphism && input == output);
            pairs.push((std::cmp::Reverse(score), output, input, is_likely));
        }
    }
    pairs.sort_unstable();
    let mut updates: Vec<Option<Update>> = vec![None; relation.outputs.len()];
    for (_, output, input, is_likely) in pairs {
        if updates[output].is_none() && updates.iter().flatten().all(|update| update.input != input) {
            updates[output] = Some(Update { input, is_likely });
        }
    }
    updates
}
