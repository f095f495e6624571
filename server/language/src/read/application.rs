//! A declared name applied to arguments: a function, constructor, selector or relation.

use std::rc::Rc;

use semlens_syntax::Sexp;

use super::reader::{Callable, Meaning, Place, Reader, brief, count, opening};
use super::term::{Typed, Want, fits, is_real};
use super::{CallSite, Premise, ProblemCode};
use crate::{Expr, Kind, Node, Op, RelationId, Sort, Value, Var, theory};

impl<'a> Reader<'a> {
    /// Reads `(HEAD ARGUMENT ...)`, or the bare `HEAD`.
    pub(super) fn application(&mut self, form: Sexp<'a>, head: Sexp<'a>, want: Want) -> Typed {
        let name = head.symbol().unwrap_or_default();
        // Most constructors that share a name are told apart by the place where they stand.
        if let Some(Sort::Term(sort) | Sort::Datatype(sort)) = want.sort
            && let Some(constructor) = self.constructors.get(&(&**sort, name)).cloned()
            && constructor.params.len() + 1 == form.children().count().max(1)
        {
            return self.call(form, head, &[constructor]);
        }
        let Some(meanings) = self.callables.get(name) else { return self.theory_application(form, head, want) };
        let arity = form.children().skip(1).count();
        let candidates: Vec<_> = meanings.iter().filter(|meaning| meaning.params.len() == arity).cloned().collect();
        if !candidates.is_empty() {
            self.expand(head.span(), candidates.len() - 1);
            return self.call(form, head, &candidates);
        } else if theory::operators_named(name, 0).next().is_some() {
            return self.theory_application(form, head, want);
        }
        let meaning = meanings[0].clone();
        self.refer(head, meaning.symbol);
        self.skip_arguments(form);
        if !matches!(meaning.meaning, Meaning::Broken) {
            let takes = count(meaning.params.len(), "argument", "arguments");
            let declaration = self.tree.find(self.symbols.get(meaning.symbol).declaration);
            let help = declaration.map(|form| format!("it is declared as `{}`", brief(form)));
            self.report(
                ProblemCode::Sort,
                opening(form),
                format!("`{}` takes {takes}, not {arity}", brief(head)),
                help,
            );
        }
        self.broken(None)
    }

    /// Checks the arguments of something that cannot be applied, for the names in them.
    pub(super) fn skip_arguments(&mut self, form: Sexp<'a>) {
        for arg in form.children().skip(1) {
            self.term(arg, Want::default());
        }
    }

    /// Applies the first of the candidates that fits the arguments. All take as many as there are.
    fn call(&mut self, form: Sexp<'a>, head: Sexp<'a>, candidates: &[Rc<Callable>]) -> Typed {
        let first = &candidates[0];
        let mut args = Vec::with_capacity(first.params.len());
        for (place, arg) in form.children().skip(1).enumerate() {
            let is_agreed = candidates.iter().all(|other| other.params[place] == first.params[place]);
            let sort = first.params[place].as_ref().filter(|_| is_agreed);
            args.push(self.term(arg, Want { sort, is_asserted: false }));
        }
        let suits = |candidate: &&Rc<Callable>| {
            let mut pairs = args.iter().zip(&candidate.params);
            pairs.all(|(arg, param)| arg.sort.as_ref().zip(param.as_ref()).is_none_or(|(arg, param)| fits(arg, param)))
        };
        match (candidates.iter().find(suits), head.symbol().filter(|name| theory::operators_named(name, 0).count() > 0))
        {
            (None, Some(name)) => self.operator(form, name, &[], args),
            (chosen, _) => self.apply(form, head, chosen.unwrap_or(first), args),
        }
    }

    fn apply(&mut self, form: Sexp<'a>, head: Sexp<'a>, callable: &Callable, args: Vec<Typed>) -> Typed {
        self.refer(head, callable.symbol);
        for ((form, arg), param) in form.children().skip(1).zip(&args).zip(&callable.params) {
            self.fits(form, arg, param.as_ref());
        }
        let widen = |(arg, param): (Typed, &Option<Sort>)| {
            if param.as_ref().is_some_and(is_real) { arg.widened() } else { arg }
        };
        let args: Vec<Typed> = args.into_iter().zip(&callable.params).map(widen).collect();
        let sort = callable.result.clone();
        match &callable.meaning {
            Meaning::Op { op, size, depth } if self.expand(head.span(), *size) => {
                let typed = Typed::app(op.clone(), args, sort);
                Typed { size: typed.size.saturating_add(*size), depth: typed.depth + depth, ..typed }
            }
            Meaning::Constructor { name, .. } => Typed::app(Op::Construct(name.clone()), args, sort),
            Meaning::Relation(id) => self.premise(form, *id, args),
            Meaning::Opaque(what) => Typed { sort, ..self.unsupported(head.span(), what) },
            Meaning::Op { .. } | Meaning::Broken => self.broken(sort),
        }
    }

    fn premise(&mut self, form: Sexp<'a>, id: RelationId, mut args: Vec<Typed>) -> Typed {
        let within = if let Place::Rule(rule) = self.place { Some(rule) } else { None };
        let mut spans: Vec<_> = form.children().skip(1).map(Sexp::span).collect();
        let callee = self.language.relation(id);
        if callee.is_helper() {
            args.push(Typed::leaf(Expr::Const(Value::Node(Node::new(callee.name.clone(), []))), None));
            spans.push(form.span());
        }
        self.calls.push(CallSite { relation: id, span: form.span(), args: spans, within });
        if within.is_none() {
            let asked = args.iter().enumerate().filter(|(_, arg)| matches!(arg.expr, Expr::Var(Var::Local(_))));
            self.asked.extend(asked.map(|(place, _)| (id, place)));
            return Typed { sort: Some(Sort::Bool), ..self.unsupported(opening(form), "a relation here") };
        }
        let relation = self.language.relation(id);
        let pick = |places: &[usize]| places.iter().map(|&place| args[place].expr.clone()).collect();
        let (term, inputs, outputs) =
            (args[relation.subject].expr.clone(), pick(&relation.inputs), pick(&relation.outputs));
        let marker = self.draft.add_premise(Premise { relation: id, term, inputs, outputs, span: form.span() });
        Typed::var(marker, Some(Sort::Bool))
    }

    /// Reads `(as NAME SORT)`, or `((as NAME SORT) ARGUMENT ...)`, where `ascribed` is the `(as ...)`.
    pub(super) fn ascription(&mut self, form: Sexp<'a>, ascribed: Sexp<'a>) -> Typed {
        let [_, name, sort] = ascribed.items()[..] else { return self.malformed(ascribed, "`(as NAME SORT)`") };
        let sort = self.sort(sort);
        let want = Want { sort: sort.as_ref(), is_asserted: false };
        let typed = match (name.symbol(), &sort) {
            (None, _) => return self.malformed(name, "a name"),
            (Some("seq.empty"), Some(sort)) if form.span() == ascribed.span() => match sort.kind() {
                Kind::Seq(element) => self.constant(Value::seq(element, []), sort.clone()),
                _ => self.malformed(ascribed, "`(as seq.empty (Seq SORT))`"),
            },
            (Some("seq.empty"), None) => self.broken(None),
            _ if form.span() == ascribed.span() => self.term(name, want),
            (Some("const"), Some(array @ Sort::Array(_, values))) => {
                let [_, value] = form.items()[..] else { return self.malformed(form, "one value for all keys") };
                let value = self.check(value, Some(values));
                Typed::app(Op::ConstArray(array.clone()), vec![value], sort.clone())
            }
            (Some("const"), Some(_)) => self.malformed(ascribed, "`(as const (Array KEY VALUE))`"),
            (Some("const"), None) => self.broken(None),
            _ => self.application(form, name, want),
        };
        self.fits(form, &typed, sort.as_ref());
        Typed { sort, ..typed }
    }

    /// Reads `((_ is CONSTRUCTOR) TERM)`.
    pub(super) fn tester(&mut self, form: Sexp<'a>, name: Sexp<'a>) -> Typed {
        let [_, arg] = form.items()[..] else { return self.malformed(form, "a tester and one argument") };
        let arg = self.term(arg, Want::default());
        match self.constructor(name, arg.sort.as_ref()).as_ref().map(|constructor| &constructor.meaning) {
            Some(Meaning::Constructor { name, .. }) => Typed::app(Op::Is(name.clone()), vec![arg], Some(Sort::Bool)),
            _ => Typed { sort: Some(Sort::Bool), ..self.unsupported(name.span(), "this tester") },
        }
    }

    /// The constructor of this sort that a name stands for. Reports a name that is none.
    pub(super) fn constructor(&mut self, name: Sexp<'a>, sort: Option<&Sort>) -> Option<Rc<Callable>> {
        let Some(text) = name.symbol() else {
            self.expected(name, "the name of a constructor");
            return None;
        };
        let found = match sort {
            Some(sort) => sort.name().and_then(|sort| self.constructors.get(&(sort, text))),
            None => self.callables.get(text).filter(|meanings| meanings.len() == 1).map(|meanings| &meanings[0]),
        };
        let found = found.cloned();
        match (&found, sort) {
            (Some(constructor), _) => self.refer(name, constructor.symbol),
            (None, Some(sort)) => {
                let what = if matches!(sort, Sort::Term(_)) { "production" } else { "constructor" };
                self.unknown(name, format!("{sort} has no {what} `{}`", brief(name)), |reader| {
                    let own = reader.constructors.iter().filter(|(_, other)| other.result.as_ref() == Some(sort));
                    own.map(|(&(_, name), _)| name).collect()
                });
            }
            (None, None) => {}
        }
        found
    }
}
