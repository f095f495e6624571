//! An operator of a theory applied to arguments.

use semlens_syntax::{Kind, Sexp};

use super::ProblemCode;
use super::reader::{Reader, brief, opening};
use super::term::{Typed, Want, is_real};
use crate::{Expr, IBig, Op, Sort, Value};

/// Whether a name belongs to a theory that solvers know and semlens does not evaluate.
fn is_foreign(name: &str) -> bool {
    ["seq.", "set.", "bag.", "fp.", "real."].iter().any(|prefix| name.starts_with(prefix))
        || ["/", "to_real", "to_int", "is_int", "^", "fp", "RNE", "RNA", "RTP", "RTN", "RTZ"].contains(&name)
        || ["str.rev", "str.to_lower", "str.to_upper", "str.update", "str.indexof_re"].contains(&name)
}

/// For an overflow test, the operator that it tests and whether it is signed.
fn overflow_test(name: &str) -> Option<(Op, bool)> {
    Some(match name {
        "bvuaddo" => (Op::BvAdd, false),
        "bvsaddo" => (Op::BvAdd, true),
        "bvusubo" => (Op::BvSub, false),
        "bvssubo" => (Op::BvSub, true),
        "bvumulo" => (Op::BvMul, false),
        "bvsmulo" => (Op::BvMul, true),
        "bvnego" => (Op::BvNeg, true),
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    /// Reads `(HEAD ARGUMENT ...)` or the bare `HEAD`, where the file does not declare `HEAD`.
    pub(super) fn theory_application(&mut self, form: Sexp<'a>, head: Sexp<'a>, want: Want) -> Typed {
        let Some(op) = head.symbol().and_then(Op::named) else { return self.other_application(form, head, want) };
        let total = form.children().skip(1).count();
        let mut args: Vec<Typed> = Vec::with_capacity(total);
        for (place, arg) in form.children().skip(1).enumerate() {
            let first = args.first().and_then(|first| first.sort.as_ref());
            let inner = match (&op, place, first) {
                (Op::And | Op::Or, ..) | (Op::Ite, 1, _) | (Op::Store, 0, _) => want,
                (Op::Ite, 2, _) => Want { sort: want.sort.or(args[1].sort.as_ref()), ..want },
                (Op::Implies, ..) if place + 1 == total => want,
                (Op::Eq | Op::Distinct, ..) => Want { sort: first, is_asserted: false },
                (Op::Select | Op::Store, 1, Some(Sort::Array(sort, _)))
                | (Op::Store, 2, Some(Sort::Array(_, sort))) => Want { sort: Some(sort), is_asserted: false },
                _ => Want::default(),
            };
            let arg = self.term(arg, inner);
            args.push(arg);
        }
        self.operator(form, op, args)
    }

    fn other_application(&mut self, form: Sexp<'a>, head: Sexp<'a>, want: Want) -> Typed {
        let name = head.symbol().unwrap_or_default();
        if !form.is_list() {
            if let "true" | "false" = name {
                return self.constant(Value::Bool(name == "true"), Sort::Bool);
            } else if let Some(number) = self.negative_number(form, want) {
                return number;
            }
        } else if let Some((op, is_signed)) = overflow_test(name) {
            return self.overflow(form, op, is_signed);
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
                declared.chain(Op::plain().iter().map(Op::name)).chain(["true", "false"]).collect()
            });
        }
        self.skip_arguments(form);
        Typed::unknown()
    }

    /// Reads `((_ NAME INDEX ...) ARGUMENT ...)`.
    pub(super) fn indexed_application(&mut self, form: Sexp<'a>, head: Sexp<'a>) -> Typed {
        let items = head.items();
        let [_, name, ref indices @ ..] = items[..] else { return self.malformed(head, "`(_ NAME INDEX ...)`") };
        if let ("is", &[constructor]) = (name.text(), indices) {
            return self.tester(form, constructor);
        }
        let args: Vec<Typed> = form.children().skip(1).map(|arg| self.term(arg, Want::default())).collect();
        let Some(indices) = indices.iter().map(|&index| self.index(index)).collect::<Option<Vec<u32>>>() else {
            return Typed::unknown();
        };
        match (name.text(), &indices[..], Op::indexed(name.text(), &indices)) {
            (_, _, Some(op)) => self.operator(form, op, args),
            ("divisible", &[divisor @ (1..)], _) if args.len() == 1 => {
                let number = |number: u32| Typed::leaf(Expr::Const(Value::int(number)), Some(Sort::Int));
                let remainder = self.operator(form, Op::Mod, [args, vec![number(divisor)]].concat());
                Typed::app(Op::Eq, vec![remainder, number(0)], Some(Sort::Bool))
            }
            (name, ..) if name.contains("fp") => self.unsupported(head.span(), "floating point"),
            _ => {
                self.error(ProblemCode::UnknownName, head.span(), format!("there is no operator `{}`", brief(head)));
                Typed::unknown()
            }
        }
    }

    /// Applies an operator to the arguments that were read from `form`.
    pub(super) fn operator(&mut self, form: Sexp<'a>, op: Op, args: Vec<Typed>) -> Typed {
        let op = if op == Op::Sub && args.len() == 1 { Op::Neg } else { op };
        let Some(sorts) = args.iter().map(|arg| arg.sort.clone()).collect::<Option<Vec<Sort>>>() else {
            // What is wrong with the argument was said where it stands.
            return self.unsupported(opening(form), "this term");
        };
        let Some(sort) = op.result_sort(&sorts, &self.language) else {
            return self.ill_sorted(form, &op, &args, &sorts);
        };
        if let Sort::BitVec(width) = sort
            && self.check_width(form, width as usize).is_none()
        {
            return Typed::unknown();
        }
        match (&op, &args[..]) {
            (Op::Neg, [Typed { expr: Expr::Const(Value::Int(number)), .. }]) if *number > IBig::ZERO => {
                self.constant(Value::Int(-number), sort)
            }
            (Op::And | Op::Or, []) if form.kind() == Kind::Symbol => self.malformed(form, "a term, not an operator"),
            (Op::And | Op::Or, []) => self.constant(Value::Bool(op == Op::And), sort),
            (Op::And | Op::Or | Op::Add | Op::Mul | Op::StrConcat, [only]) => only.clone(),
            _ => Typed::app(op, args, Some(sort)),
        }
    }

    fn ill_sorted(&mut self, form: Sexp<'a>, op: &Op, args: &[Typed], sorts: &[Sort]) -> Typed {
        let as_integers: Vec<Sort> =
            sorts.iter().map(|sort| if is_real(sort) { Sort::Int } else { sort.clone() }).collect();
        if op.result_sort(&as_integers, &self.language).is_some() {
            return self.unsupported(opening(form), "real numbers");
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
                if op.result_sort(&changed, &self.language).is_some() {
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
        self.report(ProblemCode::Sort, opening(form), message, Some(format!("its sorts are {}", op.signature())));
        Typed::unknown()
    }

    /// An operator overflows where its result differs from that at twice the width.
    fn overflow(&mut self, form: Sexp<'a>, op: Op, is_signed: bool) -> Typed {
        let args: Vec<Typed> = form.children().skip(1).map(|arg| self.term(arg, Want::default())).collect();
        if args.len() > 2 {
            return self.malformed(form, "at most two arguments");
        }
        let narrow = self.operator(form, op.clone(), args.clone());
        let Some(Sort::BitVec(width)) = narrow.sort else { return Typed::unknown() };
        if !self.expand(form.span(), narrow.size) {
            return Typed::unknown();
        }
        let extend = if is_signed { Op::SignExtend(width) } else { Op::ZeroExtend(width) };
        let widen = |term: Typed| Typed::app(extend.clone(), vec![term], None);
        let wide = Typed::app(op, args.into_iter().map(widen).collect(), None);
        Typed::app(Op::Distinct, vec![widen(narrow), wide], Some(Sort::Bool))
    }
}
