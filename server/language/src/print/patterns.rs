//! Takes datatypes apart by equations, as a textbook does, in place of testers and selectors.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Names;
use crate::helpers::unused;
use crate::{Clause, Expr, Language, Name, Op, Param, Rule, RuleId, Step, Var};

/// The reader solves an equation with a constructor only if its other side is small.
const MAX_SUBJECT_SIZE: usize = 32;

/// The rule with a guard `x = C(v, w)` in place of each test for `C`, and `v` and `w` in place of the selectors on `x`.
///
/// It is for showing, not for running: such a guard binds the new locals, which have names.
pub fn with_patterns(language: &Language, id: RuleId, rule: &Rule) -> Rule {
    let mut has_any = false;
    for expr in rule.clauses.iter().flat_map(Clause::exprs) {
        expr.walk(&mut |part| has_any |= matches!(part, Expr::App(Op::Is(_) | Op::Field { .. }, _)));
    }
    if !has_any {
        return rule.clone();
    }
    let names = Names::new(language, id, rule);
    let clauses = rule.clauses.iter().enumerate().map(|(place, clause)| {
        let own = (0..clause.locals.len()).map(|local| names.var(place, Var::Local(local)));
        let matcher = Matcher {
            language,
            name: &|var| names.var(place, var),
            taken: names.taken().iter().cloned().chain(own).collect(),
            first_new: clause.locals.len(),
            clause: Clause { locals: clause.locals.clone(), ..Clause::default() },
            matched: FxHashMap::default(),
            excluded: FxHashMap::default(),
            copies: FxHashMap::default(),
        };
        matcher.rewrite(clause)
    });
    Rule { clauses: clauses.collect() }
}

struct Matcher<'a> {
    language: &'a Language,
    name: &'a dyn Fn(Var) -> Name,
    taken: FxHashSet<Name>,
    /// The first local that is a variable of a pattern.
    first_new: usize,
    /// What has been rewritten so far.
    clause: Clause,
    /// What has been taken apart: its constructor, and the local for its first field.
    matched: FxHashMap<Expr, (Name, usize)>,
    /// The constructors that guards have ruled out, each with the place of its guard.
    excluded: FxHashMap<Expr, Vec<(Name, usize)>>,
    /// The locals that only name a field, and the pattern's variables for those.
    copies: FxHashMap<usize, Expr>,
}

impl Matcher<'_> {
    fn rewrite(mut self, old: &Clause) -> Clause {
        for step in &old.steps {
            let step = match step {
                Step::Guard(test) => {
                    self.guard(test);
                    continue;
                }
                _ => step.map_exprs(&mut |expr| self.expr(expr, true)),
            };
            match step {
                Step::Bind(local, field @ Expr::Var(Var::Local(new))) if new >= self.first_new => {
                    self.copies.insert(local, field);
                }
                _ => self.clause.steps.push(step),
            }
        }
        self.clause.outputs = old.outputs.iter().map(|output| self.expr(output, true)).collect();
        self.nest();
        self.clause
    }

    fn guard(&mut self, test: &Expr) {
        match test {
            Expr::App(Op::And, parts) if !parts.is_empty() => return parts.iter().for_each(|part| self.guard(part)),
            Expr::App(Op::Is(constructor), args) => {
                let subject = self.expr(&args[0], true);
                if self.take_apart(&subject, constructor).is_some() {
                    return;
                }
            }
            _ => {}
        }
        let test = self.expr(test, true);
        let denied = denial(&test).map(|(subject, constructor)| (subject.clone(), constructor.clone()));
        self.clause.steps.push(Step::Guard(test));
        let Some((subject, constructor)) = denied else { return };
        let Some(all) = self.language.sibling_constructors(&constructor) else { return };
        let excluded = self.excluded.entry(subject.clone()).or_default();
        excluded.push((constructor, self.clause.steps.len() - 1));
        let rest: Vec<&Name> = all.iter().filter(|name| excluded.iter().all(|(other, _)| other != *name)).collect();
        if let [only] = rest[..] {
            self.take_apart(&subject, only);
        }
    }

    /// The local for the first field, once there is an equation that says that the subject has this constructor.
    fn take_apart(&mut self, subject: &Expr, constructor: &Name) -> Option<usize> {
        if let Some((known, first)) = self.matched.get(subject) {
            return (known == constructor).then_some(*first);
        }
        let fields = self.language.fields_of(constructor).filter(|_| subject.size() <= MAX_SUBJECT_SIZE)?;
        let first = self.clause.locals.len();
        for Param { name: selector, sort } in fields {
            let stem = match *subject {
                Expr::Var(Var::Local(local)) if local >= self.first_new => self.clause.locals[local].name.clone(),
                Expr::Var(var) => (self.name)(var),
                _ => "v".into(),
            };
            let name = unused(&format!("{stem}_{selector}"), |name| self.taken.contains(name));
            self.taken.insert(name.clone());
            self.clause.locals.push(Param { name, sort });
        }
        // The equation says all that the guards against other constructors did.
        for (other, place) in self.excluded.remove(subject).unwrap_or_default() {
            if other != *constructor {
                self.clause.steps[place] = Step::Guard(Expr::app(Op::And, []));
            }
        }
        let pattern = Expr::app(Op::Construct(constructor.clone()), (first..self.clause.locals.len()).map(local));
        self.clause.steps.push(Step::Guard(Expr::app(Op::Eq, [subject.clone(), pattern])));
        self.matched.insert(subject.clone(), (constructor.clone(), first));
        Some(first)
    }

    /// A selector that is sure to be evaluated is a test too, for the clause does not apply where it has no value.
    fn expr(&mut self, expr: &Expr, is_sure: bool) -> Expr {
        let (op, args) = match expr {
            Expr::Var(Var::Local(place)) => return self.copies.get(place).unwrap_or(expr).clone(),
            Expr::Var(_) | Expr::Const(_) => return expr.clone(),
            Expr::App(op, args) => (op, args),
        };
        let is_lazy = matches!(op, Op::Ite | Op::And | Op::Or | Op::Implies);
        let args = args.iter().enumerate().map(|(place, arg)| self.expr(arg, is_sure && (place == 0 || !is_lazy)));
        let args: Vec<Expr> = args.collect();
        match op {
            Op::Field { constructor, index, .. } if is_sure || self.matched.contains_key(&args[0]) => {
                if let Some(first) = self.take_apart(&args[0], constructor) {
                    return local(first + index);
                }
            }
            Op::Is(name) if self.language.fields_of(name).is_some_and(|fields| fields.is_empty()) => {
                return Expr::app(Op::Eq, [args[0].clone(), Expr::app(Op::Construct(name.clone()), [])]);
            }
            _ => {}
        }
        Expr::app(op.clone(), args)
    }

    /// Moves the pattern for a field into the pattern right before it, if nothing else uses that field.
    fn nest(&mut self) {
        self.clause.steps.retain(|step| *step != Step::Guard(Expr::app(Op::And, [])));
        let mut uses = vec![0; self.clause.locals.len()];
        for expr in self.clause.exprs() {
            expr.walk(&mut |part| {
                if let Expr::Var(Var::Local(place)) = part {
                    uses[*place] += 1;
                }
            });
        }
        let mut steps: Vec<Step> = Vec::new();
        for step in std::mem::take(&mut self.clause.steps) {
            if let (Some(Step::Guard(outer)), Step::Guard(Expr::App(Op::Eq, sides))) = (steps.last_mut(), &step)
                && let [Expr::Var(field @ Var::Local(place)), inner @ Expr::App(Op::Construct(_), _)] = &**sides
                && (*place >= self.first_new && uses[*place] == 2 && self.matched.contains_key(&sides[0]))
                && outer.size() < MAX_SUBJECT_SIZE
                && outer.vars().contains(field)
            {
                *outer = outer.substitute(&|var| if var == *field { inner.clone() } else { Expr::Var(var) });
            } else {
                steps.push(step);
            }
        }
        self.clause.steps = steps;
    }
}

fn local(place: usize) -> Expr {
    Expr::Var(Var::Local(place))
}

/// What a test says does not have some constructor, and that constructor.
fn denial(test: &Expr) -> Option<(&Expr, &Name)> {
    let Expr::App(Op::Not, args) = test else { return None };
    let Expr::App(op, args) = &args[0] else { return None };
    match (op, &**args) {
        (Op::Is(name), [subject]) => Some((subject, name)),
        (Op::Eq, [subject, Expr::App(Op::Construct(name), fields)]) if fields.is_empty() => Some((subject, name)),
        (Op::Eq, [subject, Expr::Const(value)]) => {
            value.as_node().filter(|node| node.fields().is_empty()).map(|node| (subject, node.constructor()))
        }
        _ => None,
    }
}
