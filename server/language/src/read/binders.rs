//! Terms that bind variables: `let`, the quantifiers and `match`.

use std::rc::Rc;

use semlens_syntax::Sexp;

use super::limits::MAX_EXPANDED_DEPTH;
use super::reader::{Callable, Meaning, Place, Reader, brief, count, opening};
use super::sorts::is_opaque;
use super::term::{Typed, Want};
use super::{Local, ProblemCode};
use crate::{Expr, Name, Op, Sort, Var};

pub(super) enum Pattern {
    Constructor(Rc<Callable>),
    /// `_`.
    Any,
    Unknown,
}

impl<'a> Reader<'a> {
    /// Reads a `let`, an `exists` or a `forall`.
    pub(super) fn binder(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let mark = self.scope.mark();
        let typed = if form.head() == Some("let") {
            self.enter_let(form).map(|body| self.term(body, want))
        } else {
            let body = self.enter_quantifier(form, want.is_asserted);
            body.map(|body| Typed {
                sort: Some(Sort::Bool),
                ..self.term_of(body, Want { sort: Some(&Sort::Bool), ..want })
            })
        };
        self.scope.leave(mark);
        typed.unwrap_or_else(Typed::unknown)
    }

    /// Brings the names of a `let` into scope, each standing for its term, and gives the body.
    pub(super) fn enter_let(&mut self, form: Sexp<'a>) -> Option<Sexp<'a>> {
        let [_, list, body] = form.items()[..] else {
            self.expected(form, "`(let ((NAME TERM) ...) BODY)`");
            return None;
        };
        let mut values = Vec::new();
        for binding in self.list(list, "a list of names and terms, such as `((a (+ x 1)))`") {
            match (binding.head(), &binding.items()[..]) {
                (Some(_), &[name, term]) => values.push((binding, name, self.term(term, Want::default()))),
                _ => self.expected(binding, "a name and a term, such as `(a (+ x 1))`"),
            }
        }
        let mark = self.scope.mark();
        for (binding, name, value) in values {
            self.bind(mark, name, binding, body.span(), value);
        }
        Some(body)
    }

    /// Brings the variables of a quantifier into scope, and gives the body.
    pub(super) fn enter_quantifier(&mut self, form: Sexp<'a>, is_asserted: bool) -> Option<Sexp<'a>> {
        let items = form.items();
        if items.len() != 3 {
            let help = "write `(exists ((NAME SORT) ...) FORMULA)`, and join several formulas with `and`";
            let message = "a quantifier takes a list of variables and one formula";
            self.report(ProblemCode::Syntax, opening(*items.get(3).unwrap_or(&form)), message, Some(help.into()));
        }
        let [head, list, body, ..] = items[..] else { return None };
        let is_exists = head.text() == "exists";
        let is_own = is_exists && is_asserted && matches!(self.place, Place::Rule(_));
        if !is_own {
            self.unsupported(head.span(), if is_exists { "an `exists` in this place" } else { "`forall`" });
        }
        let mark = self.scope.mark();
        for (declaration, name, sort) in self.sorted_names(list) {
            let var = if is_exists { Var::Local(self.draft.locals.len()) } else { Var::Subject };
            if let Some(sort) = sort.clone().filter(|_| is_own) {
                if is_opaque(&sort) {
                    self.unsupported(declaration.span(), format_args!("values of sort {sort}"));
                }
                self.draft.locals.push(Local {
                    name: name.symbol().unwrap_or_default().into(),
                    sort,
                    span: name.span(),
                });
            }
            self.bind(mark, name, declaration, body.span(), Typed::var(var, sort));
        }
        Some(body)
    }

    /// Reads the pattern of a case, and brings its variables into scope, each standing for what `field` gives.
    pub(super) fn pattern(
        &mut self,
        pattern: Sexp<'a>,
        case: Sexp<'a>,
        sort: Option<&Sort>,
        mut field: impl FnMut(&mut Self, &Callable, usize) -> Typed,
    ) -> Pattern {
        if pattern.text() == "_" {
            return Pattern::Any;
        }
        let name = pattern.children().next().unwrap_or(pattern);
        let constructor = self.constructor(name, sort);
        let names: Vec<Sexp> = pattern.children().skip(1).collect();
        let known = constructor.as_deref().filter(|known| !matches!(known.meaning, Meaning::Opaque(_)));
        let fitting = known.filter(|known| known.params.len() == names.len());
        if let (Some(known), None) = (known, fitting) {
            let children = count(known.params.len(), "child", "children");
            let message = format!("`{}` has {children}, and this pattern names {}", brief(name), names.len());
            self.error(ProblemCode::Sort, opening(pattern), message);
        }
        let mark = self.scope.mark();
        for (place, &name) in names.iter().enumerate() {
            match name.symbol() {
                None => self.expected(name, "the name of a variable"),
                Some("_") => {}
                Some(_) => {
                    let value =
                        fitting.map(|known| Typed { sort: known.params[place].clone(), ..field(self, known, place) });
                    self.bind(mark, name, name, case.span(), value.unwrap_or_else(Typed::unknown));
                }
            }
        }
        constructor.map_or(Pattern::Unknown, Pattern::Constructor)
    }

    /// Reads a `match` inside a term, as a chain of `ite`s on testers.
    pub(super) fn match_term(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let [_, matched, list] = form.items()[..] else { return self.malformed(form, "`(match TERM (CASE ...))`") };
        let subject = self.term(matched, Want::default());
        if let Some(sort @ (Sort::Bool | Sort::Int | Sort::BitVec(_) | Sort::String | Sort::RegLan | Sort::Array(..))) =
            &subject.sort
        {
            let message = format!("`{}` has sort {sort}, but a term or a datatype is needed here", brief(matched));
            self.error(ProblemCode::Sort, opening(matched), message);
            return Typed::unknown();
        }
        let mut sort = None;
        let mut arms = Vec::new();
        for case in self.list(list, "a list of cases") {
            let mark = self.scope.mark();
            let test = self.arm_test(case, &subject);
            let want = Want { sort: sort.as_ref().or(want.sort), ..want };
            let mut bodies: Vec<Typed> = case.children().skip(1).map(|body| self.term_of(body, want)).collect();
            self.scope.leave(mark);
            let body = match bodies.len() {
                0 => self.unsupported(case.span(), "a case without a body"),
                1 => bodies.remove(0),
                _ => Typed::app(Op::Or, bodies, Some(Sort::Bool)),
            };
            sort = sort.or(body.sort.clone());
            arms.push((test, body));
        }
        self.join_arms(form, &subject, arms, sort)
    }

    /// Reads the pattern of a case, and gives its tester. One that takes all values has none.
    fn arm_test(&mut self, case: Sexp<'a>, subject: &Typed) -> Option<Op> {
        let Some(pattern) = case.children().next() else {
            self.expected(case, "a case: a pattern and a term");
            return None;
        };
        if let (Some(name), Some(Sort::Datatype(sort) | Sort::Opaque(sort, _))) = (pattern.symbol(), &subject.sort)
            && name != "_"
            && !self.constructors.contains_key(&(&**sort, name))
        {
            self.bind(self.scope.mark(), pattern, pattern, case.span(), subject.clone());
            return None;
        }
        let field = |reader: &mut Self, constructor: &Callable, index: usize| match &constructor.meaning {
            Meaning::Constructor { name, selectors, .. } if index < selectors.len() => {
                let op = Op::Field { selector: selectors[index].clone(), constructor: name.clone(), index };
                Typed::app(op, vec![subject.clone()], None)
            }
            _ => reader.unsupported(pattern.span(), "a `match` on a subterm's children"),
        };
        match self.pattern(pattern, case, subject.sort.as_ref(), field) {
            Pattern::Constructor(known) => {
                if let Meaning::Constructor { name, .. } = &known.meaning {
                    return Some(Op::Is(name.clone()));
                }
            }
            Pattern::Any => return None,
            Pattern::Unknown => {}
        }
        self.unsupported(pattern.span(), "this pattern");
        None
    }

    fn join_arms(
        &mut self,
        form: Sexp,
        subject: &Typed,
        mut arms: Vec<(Option<Op>, Typed)>,
        sort: Option<Sort>,
    ) -> Typed {
        if self.obstacle.is_some() || !self.expand(opening(form), subject.size.saturating_mul(arms.len())) {
            return Typed { sort, ..Typed::unknown() };
        } else if arms.len() > MAX_EXPANDED_DEPTH {
            return self.too_deep(form);
        }
        let constructors: Option<Vec<&Name>> = match &subject.sort {
            Some(Sort::Datatype(name)) => {
                self.language.datatype_named(name).map(|it| it.constructors.iter().map(|it| &it.name).collect())
            }
            Some(Sort::Term(name)) => (self.language.term_type_named(name))
                .map(|place| self.language.term_types[place].productions.iter().map(|it| &it.name).collect()),
            _ => None,
        };
        let is_tested = |name| arms.iter().any(|(test, _)| matches!(test, Some(Op::Is(tested)) if tested == name));
        // A lone case that gives one of its fields is a selector, which has no value on other constructors.
        let is_selector = matches!(&arms[..], [(Some(Op::Is(tested)), Typed { expr: Expr::App(Op::Field { constructor, .. }, args), .. })]
            if tested == constructor && args[0] == subject.expr && sort != Some(Sort::Bool));
        let is_complete = is_selector || constructors.is_some_and(|all| all.into_iter().all(is_tested));
        if let Some(place) = arms.iter().position(|(test, _)| test.is_none()) {
            arms.truncate(place + 1);
        } else if !is_complete || arms.is_empty() {
            if sort != Some(Sort::Bool) {
                return Typed { sort, ..self.unsupported(opening(form), "a `match` that lacks a case") };
            }
            // As in a relation's own match, a missing case does not hold.
            arms.push((None, Typed::unknown()));
        }
        let last = arms.pop().map_or_else(Typed::unknown, |(_, body)| Typed { sort: sort.clone(), ..body });
        arms.into_iter().rev().fold(last, |otherwise, (test, body)| match test {
            Some(test) => {
                Typed::app(Op::Ite, vec![Typed::app(test, vec![subject.clone()], None), body, otherwise], sort.clone())
            }
            None => body,
        })
    }
}
