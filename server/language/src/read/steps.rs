//! What comes of the steps of a scheduled clause: a tidy `Clause`, or the reach of its undetermined variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Undetermined;
use super::solve::{any_local, for_each_local, local};
use crate::{Clause, Expr, Op, Param, Step, Var};

fn writes(step: &Step) -> &[usize] {
    match step {
        Step::Run(run) => &run.outputs,
        Step::Bind(place, _) => std::slice::from_ref(place),
        Step::Guard(_) => &[],
    }
}

/// A longer chain of selectors keeps its variable, so that nested patterns cannot make an expression deep.
const MAX_INLINED_SIZE: usize = 16;

/// Puts selectors in place of the variables of patterns, so that a rule is the same however it takes values apart.
fn inline_fields(steps: &mut Vec<Step>, outputs: usize) {
    let (mut tests, mut fields) = (FxHashSet::default(), FxHashMap::<usize, Expr>::default());
    steps.retain_mut(|step| {
        if !fields.is_empty() {
            let field = |var| if let Var::Local(place) = var { fields.get(&place).cloned() } else { None };
            *step = step.map_exprs(&mut |expr| expr.substitute(&|var| field(var).unwrap_or(Expr::Var(var))));
        }
        match &*step {
            Step::Guard(Expr::App(Op::Is(constructor), args)) => _ = tests.insert((constructor.clone(), args.clone())),
            Step::Bind(place, value @ Expr::App(Op::Field { constructor, .. }, args))
                if *place >= outputs
                    && value.size() <= MAX_INLINED_SIZE
                    && tests.contains(&(constructor.clone(), args.clone())) =>
            {
                fields.insert(*place, value.clone());
                return false;
            }
            _ => {}
        }
        true
    });
}

/// Makes a clause of steps that bind the first `outputs` locals.
///
/// An output that no step reads takes the place of its definition, and the locals that remain are numbered anew.
pub(super) fn finish(locals: Vec<Param>, mut steps: Vec<Step>, outputs: usize) -> Clause {
    inline_fields(&mut steps, outputs);
    let mut is_read = vec![false; locals.len()];
    steps.iter().flat_map(Step::exprs).for_each(|expr| for_each_local(expr, &mut |place| is_read[place] = true));
    let mut results: Vec<Expr> = (0..outputs).map(local).collect();
    steps.retain(|step| match step {
        Step::Bind(place, value) if *place < outputs && !is_read[*place] => {
            results[*place] = value.clone();
            false
        }
        _ => true,
    });

    let kept: Vec<usize> = steps.iter().flat_map(writes).copied().collect();
    let mut new_place = vec![0; locals.len()];
    kept.iter().enumerate().for_each(|(new, &old)| new_place[old] = new);
    let renumber = |expr: &mut Expr| {
        if any_local(expr, &|place| new_place[place] != place) {
            *expr = expr
                .substitute(&|var| if let Var::Local(place) = var { local(new_place[place]) } else { Expr::Var(var) });
        }
    };
    for step in &mut steps {
        match step {
            Step::Run(run) => {
                run.inputs.iter_mut().chain([&mut run.term]).for_each(renumber);
                run.outputs.iter_mut().for_each(|place| *place = new_place[*place]);
            }
            Step::Guard(expr) => renumber(expr),
            Step::Bind(place, expr) => {
                *place = new_place[*place];
                renumber(expr);
            }
        }
    }
    results.iter_mut().for_each(renumber);
    Clause { locals: kept.iter().map(|&place| locals[place].clone()).collect(), steps, outputs: results }
}

/// For each variable that was taken as given, the outputs and guards that its value reaches.
pub(super) fn undetermined(assumed: &[usize], locals: usize, steps: &[Step], outputs: usize) -> Vec<Undetermined> {
    let mut readers = vec![Vec::new(); locals];
    for (id, step) in steps.iter().enumerate() {
        step.exprs().for_each(|expr| for_each_local(expr, &mut |place| readers[place].push(id)));
    }
    let reach = |&local: &usize| {
        let mut found = Undetermined { local, outputs: vec![], constrained: false };
        let (mut pending, mut seen) = (vec![local], FxHashSet::default());
        while let Some(place) = pending.pop() {
            found.outputs.extend((place < outputs).then_some(place));
            for &id in readers[place].iter().filter(|&&id| seen.insert(id)) {
                found.constrained |= matches!(steps[id], Step::Guard(_));
                pending.extend(writes(&steps[id]));
            }
        }
        found.outputs.sort_unstable();
        found
    };
    // Each may reach the whole clause, and no one reads a longer list.
    assumed.iter().take(256).map(reach).collect()
}
