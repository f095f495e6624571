//! An operator of a theory applied to arguments.

use semlens_syntax::{Kind, Sexp};

use super::ProblemCode;
use super::reader::{Reader, brief, opening};
use super::term::{Typed, Want};
use crate::{Expr, IBig, Op, Sort, Value, Var, View, theory};

/// Whether a name belongs to a theory that solvers know and semlens does not evaluate.
fn is_foreign(name: &str) -> bool {
    ["set.", "bag.", "real.", "seq.map", "seq.fold"].iter().any(|prefix| name.starts_with(prefix))
        || ["^", "fp.to_ieee_bv", "seq.last_indexof"].contains(&name)
        || ["str.rev", "str.to_lower", "str.to_upper", "str.update", "str.indexof_re"].contains(&name)
}

impl<'a> Reader<'a> {
    /// Reads `(HEAD ARGUMENT ...)` or the bare `HEAD`, where the file does not declare `HEAD`.
    pub(super) fn theory_application(&mut self, form: Sexp<'a>, head: Sexp<'a>, want: Want) -> Typed {
        let name = head.symbol().unwrap_or_default();
        if theory::operators_named(name, 0).next().is_none() {
            return self.other_application(form, head, want);
        }
        let op = Op::named(name);
        let total = form.children().skip(1).count();
        let mut args: Vec<Typed> = Vec::with_capacity(total);
        for (place, arg) in form.children().skip(1).enumerate() {
            let first = args.first().and_then(|first| first.sort.as_ref());
            let inner = match (&op, place, first) {
                (Some(Op::And | Op::Or), ..) | (Some(Op::Ite), 1, _) | (Some(Op::Store), 0, _) => want,
                (Some(Op::Ite), 2, _) => Want { sort: want.sort.or(args[1].sort.as_ref()), ..want },
                (Some(Op::Implies), ..) if place + 1 == total => want,
                (Some(Op::Eq | Op::Distinct), ..) => Want { sort: first, is_asserted: false },
                (Some(Op::Select | Op::Store), 1, Some(Sort::Array(sort, _)))
                | (Some(Op::Store), 2, Some(Sort::Array(_, sort))) => Want { sort: Some(sort), is_asserted: false },
                _ => Want::default(),
            };
            let arg = self.term(arg, inner);
            args.push(arg);
        }
        // An equation with a variable of the clause may be that variable's definition, and stays as it is.
        let may_define = want.is_asserted && args.iter().any(|arg| matches!(arg.expr, Expr::Var(Var::Local(_))));
        let by_cells = match op {
            Some(Op::Eq) if !may_define => self.compare_cells(form, true, &args),
            Some(Op::Distinct) => self.compare_cells(form, false, &args),
            _ => None,
        };
        by_cells.unwrap_or_else(|| self.operator(form, name, &[], args))
    }

    fn other_application(&mut self, form: Sexp<'a>, head: Sexp<'a>, want: Want) -> Typed {
        let name = head.symbol().unwrap_or_default();
        if !form.is_list() {
            if let Some((value, sort)) = theory::constant(name, &[]) {
                return self.constant(value, sort);
            } else if name == "seq.empty" {
                return self.malformed(form, "`(as seq.empty (Seq SORT))`");
            } else if let Some(number) = self.negative_number(form, want) {
                return number;
            }
        }
        if is_foreign(name) {
            self.unsupported(head.span(), format_args!("`{}`", brief(head)));
        } else if let Some(symbol) = self.scope.get(name).map(|binding| binding.symbol) {
            self.refer(head, symbol);
            self.error(
                ProblemCode::Sort,
                head.span(),
                format!("`{}` is a variable, and cannot be applied", brief(head)),
            );
        } else {
            self.unknown(head, format!("`{}` is not declared", brief(head)), |reader| {
                let declared = reader.scope.names().chain(reader.callables.keys().copied());
                declared
                    .chain(theory::operators().iter().map(|operator| operator.name))
                    .chain(["true", "false"])
                    .collect()
            });
        }
        self.skip_arguments(form);
        Typed::unknown()
    }

    /// Reads `((_ NAME INDEX ...) ARGUMENT ...)`.
    pub(super) fn indexed_application(&mut self, form: Sexp<'a>, head: Sexp<'a>) -> Typed {
        let items = head.items();
        let [_, name, ref indices @ ..] = items[..] else { return self.malformed(head, "`(_ NAME INDEX ...)`") };
        let name = name.symbol().unwrap_or_default();
        if let ("is", &[constructor]) = (name, indices) {
            return self.tester(form, constructor);
        }
        let args: Vec<Typed> = form.children().skip(1).map(|arg| self.term(arg, Want::default())).collect();
        let Some(indices) = self.indices(indices) else { return Typed::unknown() };
        match (name, &indices[..]) {
            (_, [_, ..]) if theory::operators_named(name, indices.len()).next().is_some() => {
                self.operator(form, name, &indices, args)
            }
            ("divisible", &[divisor @ (1..)]) if args.len() == 1 => {
                let number = |number: u32| Typed::leaf(Expr::Const(Value::int(number)), Some(Sort::Int));
                let remainder = self.operator(form, "mod", &[], [args, vec![number(divisor)]].concat());
                Typed::app(Op::Eq, vec![remainder, number(0)], Some(Sort::Bool))
            }
            _ => {
                self.error(ProblemCode::UnknownName, head.span(), format!("there is no operator `{}`", brief(head)));
                Typed::unknown()
            }
        }
    }

    /// Applies a theory's operator to the arguments that were read from `form`.
    pub(super) fn operator(&mut self, form: Sexp<'a>, name: &str, indices: &[u32], mut args: Vec<Typed>) -> Typed {
        let Some(sorts) = args.iter().map(|arg| arg.sort.clone()).collect::<Option<Vec<Sort>>>() else {
            // What is wrong with the argument was said where it stands.
            return self.unsupported(opening(form), "this term");
        };
        let widened = || {
            let real = |sort: &Sort| if *sort == Sort::Int { Sort::real() } else { sort.clone() };
            let resolved = Op::resolve(name, indices, &sorts.iter().map(real).collect::<Vec<_>>())?;
            args = args.drain(..).map(Typed::widened).collect();
            Some(resolved)
        };
        let Some((op, sort)) = Op::resolve(name, indices, &sorts).or_else(widened) else {
            return self.ill_sorted(form, name, indices, &args, &sorts);
        };
        if let Sort::BitVec(width) = sort
            && self.check_width(form, width as usize).is_none()
        {
            return Typed::unknown();
        }
        if let Some(value) = literal(&op, &args) {
            return self.constant(value, sort);
        }
        match (&op, &args[..]) {
            (Op::And | Op::Or, []) if form.kind() == Kind::Symbol => self.malformed(form, "a term, not an operator"),
            (Op::And | Op::Or, []) => self.constant(Value::Bool(op == Op::And), sort),
            (Op::And | Op::Or | Op::Add | Op::Mul | Op::StrConcat, [only]) => only.clone(),
            _ => Typed::app(op, args, Some(sort)),
        }
    }

    /// A comparison that must go cell by cell, since the values do not tell how many keys their arrays have.
    fn compare_cells(&mut self, form: Sexp<'a>, is_equation: bool, args: &[Typed]) -> Option<Typed> {
        let [left, right] = args else { return None };
        let sort = left.sort.as_ref().filter(|_| left.sort == right.sort && self.obstacle.is_none())?;
        let equal = self.language.equal_by_cells(sort, [&left.expr, &right.expr])?;
        let mut cells = 0;
        equal.walk(&mut |part| cells += usize::from(matches!(part, Expr::App(Op::Eq, _))));
        let (size, depth) = (cells.saturating_mul(left.size + right.size), left.depth.max(right.depth) + 1);
        let expr = if is_equation { equal } else { equal.negated() };
        Some(if self.expand(form.span(), size) {
            Typed { expr, sort: Some(Sort::Bool), size, depth }
        } else {
            Typed::unknown()
        })
    }

    fn ill_sorted(&mut self, form: Sexp<'a>, name: &str, indices: &[u32], args: &[Typed], sorts: &[Sort]) -> Typed {
        let is_too_wide = |sort: &Sort| sort.format().is_some_and(|format| !format.is_supported());
        let made = match (name, indices, sorts) {
            ("fp", _, &[Sort::BitVec(1), Sort::BitVec(exponent), Sort::BitVec(rest)]) => vec![exponent, rest + 1],
            ("to_fp" | "to_fp_unsigned", ..) => indices.to_vec(),
            _ => vec![],
        };
        if sorts.iter().any(is_too_wide) || !made.is_empty() && theory::constant("NaN", &made).is_none() {
            return self.unsupported(opening(form), "numbers of this format");
        }
        // Where changing one argument would do, that one is blamed: a later one rather than the first.
        let likely = sorts.iter().take(2).cloned().chain([Sort::Bool, Sort::Int, Sort::String, Sort::RegLan]);
        let parts = if let Some(Sort::Array(keys, values)) = sorts.first() { vec![&**keys, &**values] } else { vec![] };
        let likely: Vec<Sort> = parts.into_iter().cloned().chain(likely).collect();
        let mut changed = sorts.to_vec();
        for (place, arg) in
            form.children().skip(1).take(args.len().min(16)).enumerate().collect::<Vec<_>>().into_iter().rev()
        {
            for wanted in &likely {
                changed[place] = wanted.clone();
                if Op::resolve(name, indices, &changed).is_some() {
                    self.fits(arg, &args[place], Some(wanted));
                    return self.broken(None);
                }
            }
            changed[place] = sorts[place].clone();
        }
        let head = form.children().next().unwrap_or(form);
        let mut given: Vec<String> = sorts.iter().take(8).map(Sort::to_string).collect();
        given.extend((sorts.len() > 8).then(|| "...".into()));
        let message = format!("`{}` cannot be applied to ({})", brief(head), given.join(" "));
        let shape =
            theory::operators_named(name, indices.len()).last().map(|operator| operator.shape.describe(indices));
        self.report(ProblemCode::Sort, opening(form), message, shape.map(|shape| format!("its sorts are {shape}")));
        Typed::unknown()
    }
}

/// The number that an application spells, where SMT-LIB has no literal for it: `(- 3)`, `(/ 1.0 3.0)`, `(fp ...)`.
fn literal(op: &Op, args: &[Typed]) -> Option<Value> {
    let constant = |arg: &Typed| if let Expr::Const(value) = &arg.expr { Some(value.clone()) } else { None };
    let values = args.iter().map(constant).collect::<Option<Vec<Value>>>()?;
    let is_literal = match (op.theory_name()?, values.last()?.view()) {
        ("-", View::Int(number)) => *op == Op::Neg && *number > IBig::ZERO,
        ("-", _) => *op == Op::Neg,
        (name, _) => matches!(name, "/" | "fp" | "to_fp"),
    };
    is_literal.then(|| op.apply(&values).ok())?
}
