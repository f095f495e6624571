//! The names of sorts, and sorts as written.

use std::sync::Arc;

use semlens_syntax::{Kind, Sexp};

use super::limits::MAX_SORT_SIZE;
use super::reader::{Reader, brief, count};
use super::{Obstacle, ProblemCode, SymbolId, SymbolKind};
use crate::{MAX_WIDTH, Sort, theory};

/// The sorts whose names no file may declare. It may have a `Real` or a `Seq` of its own.
const RESERVED: [&str; 5] = ["Bool", "Int", "String", "RegLan", "Array"];

/// The sorts of theories that semlens does not evaluate. Each takes one sort.
const FOREIGN: [&str; 2] = ["Set", "Bag"];

#[derive(Clone)]
pub(super) struct SortName<'a> {
    pub symbol: SymbolId,
    pub meaning: SortMeaning<'a>,
}

#[derive(Clone)]
pub(super) enum SortMeaning<'a> {
    /// With its place in `Language::term_types`.
    Term(usize),
    Datatype,
    /// With the number of sorts that it takes.
    Opaque(usize),
    /// The parameters of a `define-sort`, and its body, in which each is an opaque sort.
    Alias(Vec<&'a str>, Option<Sort>),
}

impl<'a> Reader<'a> {
    /// Gives `None` if the name is taken.
    pub(super) fn add_sort(&mut self, name: Sexp<'a>, form: Sexp, meaning: SortMeaning<'a>) -> Option<SymbolId> {
        let Some(text) = name.symbol() else {
            self.expected(name, "the name of a sort");
            return None;
        };
        if RESERVED.contains(&text) {
            self.error(ProblemCode::Syntax, name.span(), format!("`{text}` is a built-in sort"));
            return None;
        } else if self.sorts.contains_key(text) {
            self.declared_twice(name);
            return None;
        }
        let (kind, sort) = match &meaning {
            SortMeaning::Term(_) => (SymbolKind::TermType, Some(Sort::Term(text.into()))),
            SortMeaning::Datatype => (SymbolKind::Sort, Some(Sort::Datatype(text.into()))),
            SortMeaning::Opaque(_) => (SymbolKind::Sort, None),
            SortMeaning::Alias(_, sort) => (SymbolKind::Sort, sort.clone()),
        };
        let symbol = self.declare(name, form, kind, sort);
        self.sorts.insert(text, SortName { symbol, meaning });
        Some(symbol)
    }

    pub(super) fn define_sort(&mut self, command: Sexp<'a>) {
        let [_, name, params, body] = command.items()[..] else {
            return self.expected(command, "`(define-sort NAME (PARAMETER ...) SORT)`");
        };
        let params: Vec<&str> = self.list(params, "a list of names").iter().filter_map(|p| p.symbol()).collect();
        let sort = self.sort_with(body, &params);
        self.add_sort(name, command, SortMeaning::Alias(params, sort));
    }

    /// Whether this name takes sorts as arguments, so that `(NAME Int)` is a sort and not a field.
    pub(super) fn takes_sorts(&self, name: &str) -> bool {
        match self.sorts.get(name).map(|sort| &sort.meaning) {
            Some(SortMeaning::Opaque(arity)) => *arity > 0,
            Some(SortMeaning::Alias(params, _)) => !params.is_empty(),
            Some(_) => false,
            None => FOREIGN.contains(&name) || theory::sort_named(name).is_some_and(|sort| sort.arity == 1),
        }
    }

    /// Whether a form starts as a sort does.
    pub(super) fn is_sort(&self, form: Sexp) -> bool {
        let name = form.symbol().or(form.head());
        name.is_some_and(|name| name == "_" || self.sorts.contains_key(name) || theory::sort_named(name).is_some())
    }

    /// Gives `None` for a sort with an error.
    pub(super) fn sort(&mut self, form: Sexp<'a>) -> Option<Sort> {
        self.sort_with(form, &[])
    }

    fn sort_with(&mut self, form: Sexp<'a>, variables: &[&str]) -> Option<Sort> {
        let head = form.children().next().unwrap_or(form);
        let Some(name) = head.symbol() else {
            self.expected(form, "a sort");
            return None;
        };
        if name == "_" && form.is_list() {
            return self.indexed_sort(form);
        } else if name == "BitVec" && !self.sorts.contains_key(name) {
            self.expected(form, "`(_ BitVec WIDTH)`");
            return None;
        }
        let args: Vec<Option<Sort>> = form.children().skip(1).map(|arg| self.sort_with(arg, variables)).collect();
        let args: Vec<Sort> = args.into_iter().collect::<Option<_>>()?;
        if args.is_empty() && variables.contains(&name) {
            return Some(Sort::Opaque(name.into(), Arc::new([])));
        }
        let (arity, sort) = self.apply_sort(head, name, &args)?;
        if arity != args.len() {
            self.error(ProblemCode::Sort, form.span(), format!("`{name}` takes {}", count(arity, "sort", "sorts")));
            return None;
        }
        let Some(sort) = sort else {
            self.block(Obstacle::Error);
            return None;
        };
        if size(&sort) > MAX_SORT_SIZE {
            self.error(ProblemCode::Limit, head.span(), format!("this sort has more than {MAX_SORT_SIZE} parts"));
            return None;
        }
        Some(sort)
    }

    /// The number of sorts that a name takes, and the sort that it makes of these if they are as many.
    fn apply_sort(&mut self, head: Sexp, name: &str, args: &[Sort]) -> Option<(usize, Option<Sort>)> {
        let opaque = || Some(Sort::uninterpreted(name, args));
        if let Some(SortName { symbol, meaning }) = self.sorts.get(name).cloned() {
            self.refer(head, symbol);
            return Some(match meaning {
                SortMeaning::Term(place) => (0, Some(Sort::Term(self.language.term_types[place].name.clone()))),
                SortMeaning::Datatype => (0, Some(Sort::Datatype(name.into()))),
                SortMeaning::Opaque(arity) => (arity, opaque()),
                SortMeaning::Alias(params, body) => (params.len(), body.map(|body| substitute(&body, &params, args))),
            });
        }
        match theory::sort_named(name).filter(|sort| sort.indices == 0) {
            Some(sort) => Some((sort.arity, (sort.arity == args.len()).then(|| (sort.make)(&[], args)))),
            None if FOREIGN.contains(&name) => Some((1, opaque())),
            None => {
                self.unknown(head, format!("there is no sort `{}`", brief(head)), |reader| {
                    let built_in = theory::sorts().iter().filter(|sort| sort.indices == 0).map(|sort| sort.name);
                    reader.sorts.keys().copied().chain(built_in).collect()
                });
                None
            }
        }
    }

    fn indexed_sort(&mut self, form: Sexp<'a>) -> Option<Sort> {
        let items = form.items();
        let named = items.get(1).and_then(|name| theory::sort_named(name.symbol()?)).filter(|sort| sort.indices > 0);
        let Some(named) = named.filter(|sort| sort.indices + 2 == items.len()) else {
            let is_float = named.is_some_and(|sort| sort.indices == 2);
            self.expected(
                form,
                if is_float { "`(_ FloatingPoint EXPONENT SIGNIFICAND)`" } else { "`(_ BitVec WIDTH)`" },
            );
            return None;
        };
        let sort = (named.make)(&self.indices(&items[2..])?, &[]);
        match (&sort, sort.format()) {
            (Sort::BitVec(width), _) => _ = self.check_width(items[2], *width as usize)?,
            (_, Some(format)) if format.exponent.min(format.significand) < 2 => {
                self.error(ProblemCode::Sort, form.span(), "an exponent and a significand have at least two bits each");
                return None;
            }
            _ => {}
        }
        Some(sort)
    }

    pub(super) fn indices(&mut self, forms: &[Sexp]) -> Option<Vec<u32>> {
        forms.iter().map(|&form| self.index(form)).collect()
    }

    /// The number in `(_ NAME 7)`.
    pub(super) fn index(&mut self, form: Sexp) -> Option<u32> {
        let index = form.text().parse().ok().filter(|_| form.kind() == Kind::Numeral);
        match (index, form.kind()) {
            (Some(_), _) => {}
            (None, Kind::Numeral) => self.error(ProblemCode::Limit, form.span(), "an index must be below 2^32"),
            (None, _) => self.expected(form, "a number"),
        }
        index
    }

    pub(super) fn width(&mut self, form: Sexp) -> Option<u32> {
        let width = self.index(form)?;
        self.check_width(form, width as usize)
    }

    pub(super) fn check_width(&mut self, form: Sexp, width: usize) -> Option<u32> {
        if width == 0 {
            self.error(ProblemCode::Sort, form.span(), "a bit-vector has at least one bit");
        } else if width > MAX_WIDTH as usize {
            self.error(ProblemCode::Limit, form.span(), format!("a bit-vector may have at most {MAX_WIDTH} bits"));
        } else {
            return Some(width as u32);
        }
        None
    }
}

fn size(sort: &Sort) -> usize {
    match sort {
        Sort::Array(keys, values) => 1 + size(keys) + size(values),
        Sort::Opaque(_, args) => 1 + args.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}

fn substitute(sort: &Sort, params: &[&str], args: &[Sort]) -> Sort {
    let inner = |sort: &Sort| substitute(sort, params, args);
    match sort {
        Sort::Array(keys, values) => Sort::Array(inner(keys).into(), inner(values).into()),
        Sort::Opaque(name, parts) => match params.iter().zip(args).find(|(param, _)| **param == &**name) {
            Some((_, arg)) if parts.is_empty() => arg.clone(),
            _ => Sort::Opaque(name.clone(), parts.iter().map(inner).collect()),
        },
        _ => sort.clone(),
    }
}

/// Whether a sort is or holds one that has no values here.
pub(super) fn is_opaque(sort: &Sort) -> bool {
    match sort.kind() {
        crate::Kind::Array(keys, values) => is_opaque(keys) || is_opaque(values),
        crate::Kind::Seq(element) => is_opaque(element),
        kind => kind == crate::Kind::Uninterpreted,
    }
}
