//! The names of sorts, and sorts as written.

use std::sync::Arc;

use semlens_syntax::{Kind, Sexp};

use super::limits::MAX_SORT_SIZE;
use super::reader::{Reader, brief, count};
use super::{Obstacle, ProblemCode, SymbolId, SymbolKind};
use crate::{MAX_WIDTH, Name, Sort};

const PLAIN: [(&str, Sort); 4] =
    [("Bool", Sort::Bool), ("Int", Sort::Int), ("String", Sort::String), ("RegLan", Sort::RegLan)];

/// The sorts of other theories, with the number of sorts that each takes.
const FOREIGN: [(&str, usize); 9] = [
    ("Real", 0),
    ("RoundingMode", 0),
    ("Float16", 0),
    ("Float32", 0),
    ("Float64", 0),
    ("Float128", 0),
    ("Seq", 1),
    ("Set", 1),
    ("Bag", 1),
];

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
        if text == "Array" || PLAIN.iter().any(|(plain, _)| *plain == text) {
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
            None => FOREIGN.contains(&(name, 1)),
        }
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
        let opaque = || Some(Sort::Opaque(name.into(), args.into()));
        if let Some(SortName { symbol, meaning }) = self.sorts.get(name).cloned() {
            self.refer(head, symbol);
            return Some(match meaning {
                SortMeaning::Term(place) => (0, Some(Sort::Term(self.language.term_types[place].name.clone()))),
                SortMeaning::Datatype => (0, Some(Sort::Datatype(name.into()))),
                SortMeaning::Opaque(arity) => (arity, opaque()),
                SortMeaning::Alias(params, body) => (params.len(), body.map(|body| substitute(&body, &params, args))),
            });
        }
        if let Some((_, sort)) = PLAIN.iter().find(|(plain, _)| *plain == name) {
            return Some((0, Some(sort.clone())));
        }
        match (name, args, FOREIGN.iter().find(|(foreign, _)| *foreign == name)) {
            ("Array", [keys, values], _) => Some((2, Some(Sort::Array(keys.clone().into(), values.clone().into())))),
            ("Array", ..) => Some((2, None)),
            (_, _, Some((_, arity))) => Some((*arity, opaque())),
            _ => {
                self.unknown(head, format!("there is no sort `{}`", brief(head)), |reader| {
                    reader.sorts.keys().copied().chain(["Bool", "Int", "String", "RegLan", "Array"]).collect()
                });
                None
            }
        }
    }

    fn indexed_sort(&mut self, form: Sexp<'a>) -> Option<Sort> {
        match form.items()[1..] {
            [name, width] if name.symbol() == Some("BitVec") => self.width(width).map(Sort::BitVec),
            [name, exponent, significand] if name.symbol() == Some("FloatingPoint") => {
                let name = format!("FloatingPoint.{}.{}", self.index(exponent)?, self.index(significand)?);
                Some(Sort::Opaque(Name::from(name), Arc::new([])))
            }
            _ => {
                self.expected(form, "`(_ BitVec WIDTH)`");
                None
            }
        }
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
    match sort {
        Sort::Array(keys, values) => is_opaque(keys) || is_opaque(values),
        _ => matches!(sort, Sort::Opaque(..)),
    }
}
