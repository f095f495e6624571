//! Flows in which a run is given something other than the state: a sibling's result, or a computed value.

use semlens_language::{Expr, Node, Op, Param, RelationId, Sort, Value, Var};
use semlens_oracle::Halt;

use super::{Observed, Plan, PlannedRun, Wiring, column};
use crate::ask::{Asker, Example};
use crate::build::{binary, bitvec, int, plus, truth, unary};
use crate::fit::loose_outputs;
use crate::sample::Slot;

/// How far from a plain flow to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Another column, an array or a list with one more entry, or the inputs in another order.
    Near,
    /// One operator, or a constant.
    Far,
}

fn with_inputs(plan: &Plan, run: usize, changes: impl IntoIterator<Item = (usize, Expr)>) -> Plan {
    let mut plan = plan.clone();
    changes.into_iter().for_each(|(input, expr)| plan.runs[run].inputs[input] = expr);
    plan
}

/// The plans that differ from `base` in what one run is given.
pub fn computed(wiring: &Wiring, base: &Plan, reach: Reach) -> Vec<Plan> {
    let mut ranked: Vec<(usize, Plan)> = Vec::new();
    for (place, run) in base.runs.iter().enumerate() {
        let (sorts, relation) = (wiring.sorts_before(base, place), wiring.relation(run.relation));
        let params: Vec<&Sort> = relation.input_params().map(|param| &param.sort).collect();
        for (input, sort) in params.iter().enumerate() {
            // The latest results come first.
            let of_sort = |sort: &Sort| {
                (0..sorts.len()).rev().filter(|&place| sorts[place] == *sort).map(column).collect::<Vec<_>>()
            };
            let options = match reach {
                Reach::Near => {
                    [fields(wiring, &sorts, sort), near(wiring, &run.inputs[input], sort, &of_sort)].concat()
                }
                Reach::Far => far(wiring, &run.inputs[input], sort, &of_sort),
            };
            let options = options.into_iter().filter(|option| *option != run.inputs[input]);
            ranked.extend(options.map(|option| with_inputs(base, place, [(input, option)])).enumerate());
        }
        if reach == Reach::Near {
            let swaps =
                (0..params.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|&(a, b)| params[a] == params[b]);
            ranked.extend(
                swaps
                    .map(|(a, b)| with_inputs(base, place, [(a, run.inputs[b].clone()), (b, run.inputs[a].clone())]))
                    .enumerate(),
            );
            if params.len() > 2 && params.iter().all(|sort| *sort == params[0]) {
                let turned = |by: usize| {
                    (0..params.len()).map(move |input| (input, run.inputs[(input + by) % run.inputs.len()].clone()))
                };
                ranked.extend([1, params.len() - 1].map(|by| (1, with_inputs(base, place, turned(by)))));
            }
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, plan)| plan).collect()
}

/// The plans in which a loop's next turn counts one input up or down.
pub fn counting(wiring: &Wiring, loops: &[Plan], parallel: &Plan) -> Vec<Plan> {
    let (id, relation) = (wiring.sampler.id.relation, wiring.sampler.relation());
    let mut stateless = parallel.clone();
    stateless.runs.push(PlannedRun {
        relation: id,
        term: Expr::Var(Var::Subject),
        inputs: (0..relation.inputs.len()).map(column).collect(),
    });
    let mut plans = Vec::new();
    for base in loops.iter().take(2).chain([&stateless]) {
        let last = base.runs.len() - 1;
        for (input, param) in
            relation.input_params().enumerate().filter(|(_, param)| matches!(param.sort, Sort::Int | Sort::BitVec(_)))
        {
            for (from, step) in
                [&base.runs[last].inputs[input], &column(input)].into_iter().flat_map(|from| [(from, -1), (from, 1)])
            {
                plans.push(with_inputs(base, last, [(input, plus(&param.sort, from, &step.into()))]));
            }
        }
    }
    plans
}

/// The fields of this sort in the columns, the latest first.
fn fields(wiring: &Wiring, columns: &[Sort], sort: &Sort) -> Vec<Expr> {
    let mut found = Vec::new();
    for (place, own) in columns.iter().enumerate().rev() {
        let Sort::Datatype(name) = own else { continue };
        for constructor in
            wiring.sampler.language.datatype_named(name).into_iter().flat_map(|datatype| &datatype.constructors)
        {
            let fitting = constructor.fields.iter().enumerate().filter(|(_, field)| field.sort == *sort);
            let selector = |(index, field): (usize, &Param)| Op::Field {
                selector: field.name.clone(),
                constructor: constructor.name.clone(),
                index,
            };
            found.extend(fitting.map(|field| unary(selector(field), &column(place))));
        }
    }
    found
}

fn near(wiring: &Wiring, usual: &Expr, sort: &Sort, of_sort: &dyn Fn(&Sort) -> Vec<Expr>) -> Vec<Expr> {
    let mut options = of_sort(sort);
    match sort {
        Sort::Array(key, cell) => {
            let zero = [wiring.zero(key)];
            for key in of_sort(key).iter().rev().chain(&zero) {
                let cells = of_sort(cell).into_iter().filter(|cell| cell != key);
                options.extend(cells.map(|cell| Expr::app(Op::Store, [usual.clone(), key.clone(), cell])));
            }
        }
        Sort::Datatype(name) => {
            for constructor in
                wiring.sampler.language.datatype_named(name).into_iter().flat_map(|datatype| &datatype.constructors)
            {
                let mut tuples: Vec<Vec<Expr>> = vec![Vec::new()];
                for field in &constructor.fields {
                    let choices = if field.sort == *sort { vec![usual.clone()] } else { of_sort(&field.sort) };
                    let longer = tuples.iter().flat_map(|tuple| {
                        choices.iter().map(move |choice| [&tuple[..], std::slice::from_ref(choice)].concat())
                    });
                    tuples = longer.take(16).collect();
                }
                options.extend(
                    tuples.into_iter().map(|fields| Expr::app(Op::Construct(constructor.name.clone()), fields)),
                );
            }
        }
        _ => {}
    }
    options
}

fn far(wiring: &Wiring, usual: &Expr, sort: &Sort, of_sort: &dyn Fn(&Sort) -> Vec<Expr>) -> Vec<Expr> {
    let others: Vec<Expr> = of_sort(sort).into_iter().filter(|other| other != usual).take(3).collect();
    let (one, unaries, binaries) = match sort {
        Sort::Int => (Some(int(1)), vec![Op::Neg], vec![Op::Add, Op::Sub, Op::Mul]),
        Sort::BitVec(width) => {
            (Some(bitvec(*width, 1u8)), vec![Op::BvNot], vec![Op::BvAdd, Op::BvSub, Op::BvLshr, Op::BvShl, Op::BvXor])
        }
        Sort::Bool => (Some(truth(true)), vec![Op::Not], vec![Op::And, Op::Or]),
        Sort::String => (None, Vec::new(), vec![Op::StrConcat]),
        _ => (None, Vec::new(), Vec::new()),
    };
    let is_number = matches!(sort, Sort::Int | Sort::BitVec(_));
    let steps = binaries
        .iter()
        .filter(|op| is_number && **op != Op::Mul)
        .filter_map(|op| Some(binary(op.clone(), usual, one.as_ref()?)));
    let mut options: Vec<Expr> = steps.collect();
    options.extend([wiring.zero(sort)].into_iter().chain(one).chain(unaries.into_iter().map(|op| unary(op, usual))));
    options.extend(others.iter().flat_map(|other| binaries.iter().map(move |op| binary(op.clone(), usual, other))));
    if *sort == Sort::Int {
        options.extend([Op::Mul, Op::Div].map(|op| binary(op, usual, &int(2))));
    }
    options
}

/// Plans whose inputs are read off the parent's results. With a child that only echoes an input, whatever that child
/// was given is likely a part of the expression for some result.
pub fn echoed(wiring: &Wiring, base: &Plan, examples: &[Example], asker: &Asker) -> Result<Vec<Plan>, Halt> {
    let mut plans = Vec::new();
    for (place, run) in base.runs.iter().enumerate() {
        let Some(child) = run.child() else { continue };
        let (prefix, sorts) = (Plan { runs: base.runs[..place].to_vec() }, wiring.sorts_before(base, place));
        let params: Vec<&Sort> = wiring.relation(run.relation).input_params().map(|param| &param.sort).collect();
        // For each input, the expressions that it may have been given, the likeliest first.
        let mut options: Vec<Vec<Expr>> = vec![Vec::new(); params.len()];
        for (leaf, echoes) in echoes(wiring, run.relation) {
            let queries =
                examples.iter().map(|example| Slot::Child(child).set(&example.query, Value::Node(leaf.clone())));
            let examples = asker.examples(queries.collect())?;
            let found = loose_outputs(wiring, &Observed::new(wiring, &prefix, &examples, asker)?, asker.stop);
            for (input, output) in echoes {
                let same_place = found.get(output).into_iter();
                for expr in same_place.chain(&found).flatten() {
                    expr.walk(&mut |part| {
                        let sort = part.sort(wiring.sampler.language, &|var| match var {
                            Var::Local(place) => sorts[place].clone(),
                            _ => Sort::Bool,
                        });
                        if sort.as_ref() == Some(params[input]) && !options[input].contains(part) {
                            options[input].push(part.clone());
                        }
                    });
                }
            }
        }
        let best = options.iter().enumerate().filter_map(|(input, options)| Some((input, options.first()?.clone())));
        plans.push(with_inputs(base, place, best));
        for (input, options) in options.into_iter().enumerate() {
            plans.extend(options.into_iter().take(6).map(|option| with_inputs(base, place, [(input, option)])));
        }
    }
    Ok(plans)
}

/// A few small terms that between them echo all inputs that any does, each with pairs of an input and its output.
fn echoes(wiring: &Wiring, id: RelationId) -> Vec<(Node, Vec<(usize, usize)>)> {
    let (pool, relation) = (wiring.sampler.pool, wiring.relation(id));
    let mut found: Vec<(Node, Vec<(usize, usize)>)> = Vec::new();
    for term in pool.stocks[relation.term_type].terms.iter().take(64) {
        let Some(answers) = pool.answers.get(&(id, term.clone())) else { continue };
        let is_echo = |&(input, output): &(usize, usize)| {
            answers
                .iter()
                .zip(&pool.probes[id.0])
                .all(|(answer, inputs)| answer.outputs().is_some_and(|outputs| outputs[output] == inputs[input]))
        };
        let pairs =
            (0..relation.outputs.len()).flat_map(|output| (0..relation.inputs.len()).map(move |input| (input, output)));
        let new: Vec<_> =
            pairs.filter(is_echo).filter(|pair| found.iter().all(|(_, known)| !known.contains(pair))).collect();
        if !new.is_empty() && found.len() < 8 {
            found.push((term.clone(), new));
        }
    }
    found
}
