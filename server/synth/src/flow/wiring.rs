//! The columns of a production's plans, and which of them hold the same variable.

use std::ops::Range;

use itertools::Itertools;
use semlens_language::{Expr, Op, Param, Relation, RelationId, Sort, Var};

use super::plan::{Plan, PlannedRun};
use crate::expr::column;
use crate::sample::{Carriers, Sampler, matched};

pub struct Wiring<'a> {
    pub sampler: Sampler<'a>,
    /// The variable and the sort of each column that no run gives.
    pub given: Vec<(Var, Sort)>,
    params: Vec<Param>,
}

impl<'a> Wiring<'a> {
    pub fn new(sampler: Sampler<'a>) -> Wiring<'a> {
        let relation = sampler.relation();
        let inputs = relation.input_params().enumerate().map(|(place, param)| (Var::Input(place), param.clone()));
        // A child is a value too where results can hold terms, as closures do.
        let held = sampler.values().closure(relation.output_params().map(|param| param.sort.clone()));
        let is_value = |(_, sort): &(usize, &Sort)| !matches!(sort, Sort::Term(_)) || held.contains(sort);
        let children = sampler.production().children.iter().enumerate().filter(is_value);
        let children = children.map(|(place, sort)| (Var::Child(place), Param { name: "".into(), sort: sort.clone() }));
        let (vars, params): (Vec<Var>, Vec<Param>) = inputs.chain(children).unzip();
        Wiring { sampler, given: vars.into_iter().zip(params.iter().map(|param| param.sort.clone())).collect(), params }
    }

    pub fn relation(&self, id: RelationId) -> &'a Relation {
        self.sampler.language.relation(id)
    }

    /// For each input of a relation, the given column that it most likely receives.
    pub fn sources(&self, id: RelationId, by_name: bool) -> Vec<Option<usize>> {
        matched(self.relation(id), &self.params, by_name)
    }

    /// The given column of which an output of a relation is the next value.
    pub fn variable(&self, id: RelationId, output: usize) -> Option<usize> {
        self.sources(id, true)[self.sampler.pool.variable(id, output)?]
    }

    /// Whether the relation may give back a state for its next turn to start from.
    pub fn has_state(&self) -> bool {
        let (sampler, relation) = (&self.sampler, self.sampler.relation());
        let is_mirrored = relation.input_params().map(|it| &it.sort).eq(relation.output_params().map(|it| &it.sort));
        is_mirrored || sampler.pool.has_state(sampler.id.relation)
    }

    /// The terms that set the result of a child, with the relation whose result that is.
    pub fn carriers(&self, child: usize) -> Option<(RelationId, &'a Carriers)> {
        let (_, term_type) = self.sampler.subterms().find(|(place, _)| *place == child)?;
        self.sampler.pool.carriers.get(term_type)?.as_ref().map(|(id, carriers)| (*id, carriers))
    }

    /// The child that gives this value: a literal, or the value itself where the child is no term.
    pub fn literal(&self, child: usize, value: Expr) -> Expr {
        self.carriers(child).and_then(|(_, it)| it.literal.as_ref()).map_or(value.clone(), |it| it.around(&value))
    }

    /// The columns of each of a plan's runs.
    pub fn ranges(&self, plan: &Plan) -> Vec<Range<usize>> {
        let sizes = plan.runs.iter().map(|run| self.relation(run.relation).outputs.len());
        sizes.scan(self.given.len(), |end, size| Some(std::mem::replace(end, *end + size)..*end)).collect()
    }

    /// What a child is given where its parent has nothing of the sort.
    pub fn zero(&self, sort: &Sort) -> Expr {
        match sort {
            Sort::Array(_, cell) => Expr::app(Op::ConstArray(sort.clone()), [self.zero(cell)]),
            _ => self.sampler.values().zero(sort).map_or(column(0), Expr::Const),
        }
    }

    /// The term itself, spelled out with its children.
    pub fn children(&self, term: &Expr) -> Vec<Expr> {
        let own = |place| {
            self.given.iter().position(|(var, sort)| *var == Var::Child(place) && !matches!(sort, Sort::Term(_)))
        };
        match term {
            Expr::App(_, children) => children.to_vec(),
            _ => (0..self.sampler.production().children.len())
                .map(|at| own(at).map_or(Expr::Var(Var::Child(at)), column))
                .collect(),
        }
    }

    /// The production's term with these children.
    pub fn rebuilt(&self, children: Vec<Expr>) -> Expr {
        let subject = Expr::Var(Var::Subject);
        if children == self.children(&subject) {
            subject
        } else {
            Expr::app(Op::Construct(self.sampler.production().name.clone()), children)
        }
    }

    /// The same plan with its runs from left to right, as far as their inputs allow. `None` where they need each other,
    /// or where a run only repeats another.
    pub fn in_order(&self, plan: &Plan) -> Option<Plan> {
        let (ranges, given) = (self.ranges(plan), self.given.len());
        let mut moved = (0..ranges.last().map_or(given, |last| last.end))
            .map(|place| (place < given).then_some(place))
            .collect_vec();
        let (mut waiting, mut ordered, mut next) = ((0..plan.runs.len()).collect_vec(), Plan::default(), given..);
        while !waiting.is_empty() {
            let ready = waiting
                .iter()
                .filter(|&&run| plan.runs[run].columns().all(|place| moved.get(place).is_some_and(Option::is_some)));
            let &first = ready.min_by_key(|&&run| plan.runs[run].child().unwrap_or(usize::MAX))?;
            let renumber = |expr: &Expr| {
                expr.substitute(&|var| {
                    if let Var::Local(place) = var { column(moved[place].unwrap_or(place)) } else { Expr::Var(var) }
                })
            };
            let PlannedRun { relation, term, inputs } = &plan.runs[first];
            ordered.runs.push(PlannedRun {
                relation: *relation,
                term: renumber(term),
                inputs: inputs.iter().map(renumber).collect(),
            });
            moved[ranges[first].clone()].fill_with(|| next.next());
            waiting.retain(|&other| other != first);
        }
        ordered.runs.iter().all_unique().then_some(ordered)
    }
}
