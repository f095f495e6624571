//! One production on unknown inputs, whose children give unknown results.

use semlens_language::{Clause, Expr, Language, Name, Op, Param, RelationId, RuleId, Sort, Step, Var};

use crate::implication::Atom;
use crate::logic::{all, equal, implies};
use crate::problem::Problem;

/// Writing each local out in full can grow an expression exponentially. Past these bounds a clause is not applied.
const MAX_SIZE: usize = 4_000_000;
const MAX_DEPTH: usize = 500;

/// The unknowns that the clauses of one rule share.
pub struct Scene<'a> {
    language: &'a Language,
    pub problem: Problem,
    pub inputs: Vec<Expr>,
    pub children: Vec<Expr>,
    subject: Expr,
    /// Each distinct run of the clauses that were applied.
    pub runs: Vec<Atom>,
}

/// A clause in the unknowns of its scene.
#[derive(Clone, Debug)]
pub struct Applied {
    /// Where the clause applies.
    pub guards: Vec<Expr>,
    /// The outputs that were asked for.
    pub outputs: Vec<Expr>,
}

impl<'a> Scene<'a> {
    /// The inputs meet the relation's assumptions.
    pub fn new(language: &'a Language, id: RelationId) -> Scene<'a> {
        let relation = language.relation(id);
        let mut problem = Problem::default();
        let inputs: Vec<Expr> = relation.input_params().map(|param| problem.unknown(param.clone())).collect();
        let subject = problem.unknown(relation.params[relation.subject].clone());
        problem.conditions.push(assumed(language, id, &inputs));
        Scene { language, problem, inputs, children: Vec::new(), subject, runs: Vec::new() }
    }

    /// `names` are those of the children, where they will be shown.
    pub fn of_production(language: &'a Language, id: RuleId, names: &[Name]) -> Scene<'a> {
        let mut scene = Scene::new(language, id.relation);
        for (place, sort) in language.production(id).children.iter().enumerate() {
            let name = names.get(place).cloned().unwrap_or_default();
            scene.children.push(scene.problem.unknown(Param { name, sort: sort.clone() }));
        }
        scene
    }

    /// Adds that a condition of the rule has a value, and holds.
    pub fn assume(&mut self, test: &Expr, locals: &[Expr]) {
        for condition in test.domain().iter().chain([test]) {
            self.problem.conditions.push(self.translate(condition, locals));
        }
    }

    /// An expression of the rule in the scene's unknowns.
    fn translate(&self, expr: &Expr, locals: &[Expr]) -> Expr {
        expr.substitute(&|var| match var {
            Var::Input(place) => self.inputs[place].clone(),
            Var::Child(place) => self.children[place].clone(),
            Var::Subject => self.subject.clone(),
            Var::Local(place) => locals[place].clone(),
        })
    }

    /// Runs the whole term on the inputs, and gives its outputs.
    pub fn run_subject(&mut self, relation: RelationId) -> Vec<Expr> {
        let params = self.language.relation(relation).output_params().cloned().collect();
        self.run(relation, self.subject.clone(), self.inputs.clone(), params)
    }

    /// One clause of a rule, as far as its guards and the `wanted` outputs need it. `known` may put in the place of
    /// a run's unknown outputs what is known of them.
    pub fn apply(&mut self, clause: &Clause, wanted: &[usize], known: &dyn Fn(&Atom) -> Vec<Expr>) -> Option<Applied> {
        let live = live_locals(clause, wanted)?;
        let mut locals = vec![all([]); clause.locals.len()];
        let mut guards = Vec::new();
        let evaluate = |scene: &Scene, expr: &Expr, locals: &[Expr], guards: &mut Vec<Expr>| {
            guards.extend(expr.domain().iter().map(|condition| scene.translate(condition, locals)));
            scene.translate(expr, locals)
        };
        for step in &clause.steps {
            match step {
                Step::Guard(test) => {
                    let test = evaluate(self, test, &locals, &mut guards);
                    guards.push(test);
                }
                Step::Bind(local, expr) if live[*local] => locals[*local] = evaluate(self, expr, &locals, &mut guards),
                Step::Bind(..) => {}
                Step::Run(run) => {
                    let term = self.translate(&run.term, &locals);
                    let inputs: Vec<Expr> =
                        run.inputs.iter().map(|input| evaluate(self, input, &locals, &mut guards)).collect();
                    let params = run.outputs.iter().map(|&local| clause.locals[local].clone()).collect();
                    let outputs = self.run(run.relation, term.clone(), inputs.clone(), params);
                    let values = known(&Atom { relation: run.relation, term, inputs, outputs });
                    run.outputs.iter().zip(values).for_each(|(&local, value)| locals[local] = value);
                }
            }
        }
        let outputs = wanted.iter().map(|&output| evaluate(self, &clause.outputs[output], &locals, &mut guards));
        Some(Applied { outputs: outputs.collect(), guards })
    }

    /// The outputs of a run: new unknowns, unless the same run was made before.
    fn run(&mut self, relation: RelationId, term: Expr, inputs: Vec<Expr>, params: Vec<Param>) -> Vec<Expr> {
        if let Some(same) =
            self.runs.iter().find(|run| (run.relation, &run.term, &run.inputs) == (relation, &term, &inputs))
        {
            return same.outputs.clone();
        }
        let outputs: Vec<Expr> = params.into_iter().map(|param| self.problem.unknown(param)).collect();
        self.runs.push(Atom { relation, term, inputs, outputs: outputs.clone() });
        outputs
    }

    /// Adds that two runs of one term on equal inputs give equal outputs.
    pub fn assume_deterministic(&mut self) {
        let pairwise =
            |left: &[Expr], right: &[Expr]| all(left.iter().zip(right).map(|(l, r)| equal(l.clone(), r.clone())));
        for (place, run) in self.runs.iter().enumerate() {
            for other in
                self.runs[..place].iter().filter(|other| (other.relation, &other.term) == (run.relation, &run.term))
            {
                let (inputs, outputs) = (pairwise(&run.inputs, &other.inputs), pairwise(&run.outputs, &other.outputs));
                self.problem.conditions.push(implies(inputs, outputs));
            }
        }
    }

    /// Whether each run is of a child, and no two are of the same one.
    pub fn runs_each_child_once(&self) -> bool {
        let is_first = |(place, run): (usize, &Atom)| self.runs[..place].iter().all(|other| other.term != run.term);
        self.runs.iter().all(|run| self.children.contains(&run.term)) && self.runs.iter().enumerate().all(is_first)
    }

    /// The unknowns that hold values rather than terms.
    pub fn value_unknowns(&self) -> Vec<Expr> {
        let values = self.problem.vars.iter().enumerate().filter(|(_, param)| !matches!(param.sort, Sort::Term(_)));
        values.map(|(place, _)| Expr::Var(Var::Local(place))).collect()
    }
}

impl Atom {
    /// `value` where the run's inputs meet its relation's assumptions, and else its output as it is.
    pub fn where_assumed(&self, language: &Language, output: usize, value: Expr) -> Expr {
        if language.relation(self.relation).assumptions.is_empty() {
            return value;
        }
        Expr::app(Op::Ite, [assumed(language, self.relation, &self.inputs), value, self.outputs[output].clone()])
    }
}

fn assumed(language: &Language, id: RelationId, inputs: &[Expr]) -> Expr {
    let input = |var| if let Var::Input(place) = var { inputs[place].clone() } else { Expr::Var(var) };
    all(language.relation(id).assumptions.iter().map(|assumption| assumption.substitute(&input)))
}

/// Which locals the guards, the runs and the wanted outputs depend on; `None` if they are too large to write out.
fn live_locals(clause: &Clause, wanted: &[usize]) -> Option<Vec<bool>> {
    let mut roots: Vec<&Expr> = wanted.iter().map(|&output| &clause.outputs[output]).collect();
    for step in &clause.steps {
        match step {
            Step::Guard(test) => roots.push(test),
            Step::Run(run) => roots.extend(run.inputs.iter().chain([&run.term])),
            Step::Bind(..) => {}
        }
    }
    let mut live = vec![false; clause.locals.len()];
    let mark = |expr: &Expr, live: &mut [bool]| {
        expr.walk(&mut |part| {
            if let Expr::Var(Var::Local(local)) = part {
                live[*local] = true;
            }
        });
    };
    roots.iter().for_each(|root| mark(root, &mut live));
    let binds =
        clause.steps.iter().filter_map(|step| if let Step::Bind(at, expr) = step { Some((*at, expr)) } else { None });
    for (local, expr) in binds.clone().rev() {
        if live[local] {
            mark(expr, &mut live);
        }
    }
    let mut extents = vec![(1, 1); clause.locals.len()];
    binds.filter(|(local, _)| live[*local]).for_each(|(local, expr)| extents[local] = extent(expr, &extents));
    let fits = |(size, depth)| size <= MAX_SIZE && depth <= MAX_DEPTH;
    (extents.iter().copied().all(fits) && roots.iter().all(|root| fits(extent(root, &extents)))).then_some(live)
}

/// The size and depth of an expression, given those of its locals.
fn extent(expr: &Expr, locals: &[(usize, usize)]) -> (usize, usize) {
    match expr {
        Expr::Var(Var::Local(local)) => locals[*local],
        Expr::App(_, args) => (args.iter().map(|arg| extent(arg, locals)))
            .fold((1, 1), |(size, depth), arg| (arg.0.saturating_add(size), depth.max(arg.1 + 1))),
        _ => (1, 1),
    }
}
