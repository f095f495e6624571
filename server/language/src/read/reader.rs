//! The state of one reading: the names declared so far, and what has been found.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use semlens_syntax::{Kind, Sexp, Span, Tree};

use super::limits::{MAX_EXPANSION, MAX_PROBLEMS};
use super::scope::{Mark, Scope};
use super::sorts::SortName;
use super::split::Draft;
use super::term::Typed;
use super::{
    CallSite, Obstacle, Occurrence, Problem, ProblemCode, RelationSource, Symbol, SymbolId, SymbolKind, Symbols,
    TermTypeSource,
};
use crate::{Language, Name, Op, RelationId, RuleId, Sort, Value};

pub(super) struct Reader<'a> {
    pub tree: &'a Tree,
    pub language: Language,
    pub problems: Vec<Problem>,
    pub symbols: Symbols,
    pub term_types: Vec<TermTypeSource>,
    pub relations: Vec<RelationSource>,
    pub calls: Vec<CallSite>,
    pub constants: FxHashSet<Value>,
    /// The parameters that some constraint leaves to an `exists`.
    pub asked: FxHashSet<(RelationId, usize)>,

    pub sorts: FxHashMap<&'a str, SortName<'a>>,
    pub callables: FxHashMap<&'a str, Vec<Rc<Callable>>>,
    /// By the name of the sort, then their own.
    pub constructors: FxHashMap<(&'a str, &'a str), Rc<Callable>>,
    /// The names of the sorts that some recursive definition is a `match` on.
    pub matched_sorts: FxHashSet<&'a str>,
    pub scope: Scope<'a>,

    pub place: Place,
    /// The variables and premises of the clause being read.
    pub draft: Draft,
    /// What keeps the formula being read from being evaluated.
    pub obstacle: Option<Obstacle>,
    pub expansion: usize,
    pub rule_count: usize,
}

/// What the term being read is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Rule(RuleId),
    Function,
    Assumption,
    /// Something that is checked and never evaluated.
    Constraint,
    /// A value typed by itself, where looser spellings are taken.
    Value,
}

/// Anything with a name that can be applied. A sort is `None` where it is not known; such a sort fits all.
pub(super) struct Callable {
    pub symbol: SymbolId,
    pub params: Vec<Option<Sort>>,
    pub result: Option<Sort>,
    pub meaning: Meaning,
}

pub(super) enum Meaning {
    /// With the size and depth of the body that it stands for.
    Op {
        op: Op,
        size: usize,
        depth: usize,
    },
    /// With its place in its term type or datatype, and its selectors if all its fields have them.
    Constructor {
        name: Name,
        place: usize,
        selectors: Vec<Name>,
    },
    Relation(RelationId),
    /// It cannot be evaluated, because it is what this text says.
    Opaque(&'static str),
    /// Its declaration has an error, which was reported there.
    Broken,
}

impl<'a> Reader<'a> {
    pub fn new(tree: &'a Tree) -> Reader<'a> {
        Reader {
            tree,
            language: Language::default(),
            problems: vec![],
            symbols: Symbols::default(),
            term_types: vec![],
            relations: vec![],
            calls: vec![],
            constants: FxHashSet::default(),
            asked: FxHashSet::default(),
            sorts: FxHashMap::default(),
            callables: FxHashMap::default(),
            constructors: FxHashMap::default(),
            matched_sorts: FxHashSet::default(),
            scope: Scope::default(),
            place: Place::Constraint,
            draft: Draft::default(),
            obstacle: None,
            expansion: 0,
            rule_count: 0,
        }
    }

    pub fn block(&mut self, obstacle: Obstacle) {
        self.obstacle = Some(self.obstacle.map_or(obstacle, |known| known.min(obstacle)));
    }

    pub fn report(&mut self, code: ProblemCode, span: Span, message: impl Into<String>, help: Option<String>) {
        self.block(if code == ProblemCode::Unsupported { Obstacle::Unsupported } else { Obstacle::Error });
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(Problem { help, ..Problem::new(code, span, message) });
        } else if self.problems.len() == MAX_PROBLEMS {
            let message = format!("there are more than {MAX_PROBLEMS} problems, and the rest are not shown");
            self.problems.push(Problem::new(ProblemCode::Limit, span, message));
        }
    }

    pub fn error(&mut self, code: ProblemCode, span: Span, message: impl Into<String>) {
        self.report(code, span, message, None);
    }

    /// Reports that a form is not of the shape that its place calls for.
    pub fn expected(&mut self, form: Sexp, what: &str) {
        if form.kind() == Kind::Invalid {
            // The tree has an error for it.
            self.block(Obstacle::Error);
        } else {
            self.error(ProblemCode::Syntax, opening(form), format!("expected {what}"));
        }
    }

    /// Marks the formula being read as one that cannot be evaluated, and says so once, where that matters.
    pub fn unsupported(&mut self, span: Span, what: impl std::fmt::Display) -> Typed {
        let consequence = match self.place {
            Place::Rule(_) => Some(", so this rule is not run or checked"),
            Place::Assumption => Some(", so this assumption is not used"),
            Place::Value => Some(""),
            Place::Function | Place::Constraint => None,
        };
        if let (None, Some(consequence)) = (self.obstacle, consequence) {
            self.error(ProblemCode::Unsupported, span, format!("semlens cannot evaluate {what}{consequence}"));
        }
        self.block(Obstacle::Unsupported);
        Typed::unknown()
    }

    /// Reports a name that is not declared, with the nearest of those that are.
    pub fn unknown<'n>(&mut self, form: Sexp, message: String, known: impl FnOnce(&Self) -> Vec<&'n str>) {
        // Looking through all names for each of many problems would take quadratic time.
        let near = (self.problems.len() < 20).then(|| nearest(form.symbol()?, known(self))).flatten();
        self.report(ProblemCode::UnknownName, form.span(), message, near.map(|name| format!("did you mean `{name}`?")));
    }

    /// Counts what writing out a name adds to the file. Gives false past the limit.
    pub fn expand(&mut self, span: Span, size: usize) -> bool {
        let before = self.expansion;
        self.expansion = before.saturating_add(size);
        if self.expansion > MAX_EXPANSION {
            self.block(Obstacle::Error);
            if before <= MAX_EXPANSION {
                let message = format!("written out, the file's definitions have more than {MAX_EXPANSION} parts");
                self.error(ProblemCode::Limit, span, message);
            }
        }
        self.expansion <= MAX_EXPANSION
    }

    /// The items of a list. Reports an atom.
    pub fn list(&mut self, form: Sexp<'a>, what: &str) -> Vec<Sexp<'a>> {
        if !form.is_list() {
            self.expected(form, what);
        }
        form.items()
    }

    /// Records a declaration. `name` is a symbol.
    pub fn declare(&mut self, name: Sexp, declaration: Sexp, kind: SymbolKind, sort: Option<Sort>) -> SymbolId {
        let id = SymbolId(self.symbols.symbols.len() as u32);
        self.symbols.symbols.push(Symbol {
            name: name.symbol().unwrap_or_default().into(),
            kind,
            span: name.span(),
            declaration: declaration.span(),
            scope: None,
            sort,
            parent: None,
        });
        self.refer(name, id);
        id
    }

    pub fn symbol_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.symbols.symbols[id.0 as usize]
    }

    pub fn refer(&mut self, name: Sexp, symbol: SymbolId) {
        self.symbols.occurrences.push(Occurrence { span: name.span(), symbol });
    }

    /// Declares a variable that can be used in `scope`. Others bound since `mark` must have other names.
    pub fn bind(&mut self, mark: Mark, name: Sexp<'a>, declaration: Sexp, scope: Span, value: Typed) -> SymbolId {
        let symbol = self.declare(name, declaration, SymbolKind::Variable, value.sort.clone());
        self.symbol_mut(symbol).scope = Some(scope);
        if !self.scope.bind(mark, name.symbol().unwrap_or_default(), symbol, value) {
            self.declared_twice(name);
        }
        symbol
    }

    pub fn declared_twice(&mut self, name: Sexp) {
        self.error(ProblemCode::Syntax, name.span(), format!("`{}` is declared twice", brief(name)));
    }

    /// Adds a meaning to a name. Meanings of one name differ in their sorts.
    pub fn add_callable(&mut self, name: &'a str, callable: Callable) -> Rc<Callable> {
        let callable = Rc::new(callable);
        self.callables.entry(name).or_default().push(callable.clone());
        callable
    }
}

/// An atom, or a list up to its first item if that is an atom: enough to underline.
pub(super) fn opening(form: Sexp) -> Span {
    match form.children().next() {
        Some(first) if form.span().len() > 80 => {
            Span::new(form.span().start, if first.is_list() { form.span().start + 1 } else { first.span().end })
        }
        _ => form.span(),
    }
}

/// The start of a form, on one line, to quote in a message.
pub(super) fn brief(form: Sexp) -> String {
    let mut chars = form.text().chars();
    let start: String = chars.by_ref().take(60).collect();
    start.split_whitespace().collect::<Vec<_>>().join(" ") + if chars.next().is_some() { "..." } else { "" }
}

pub(super) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// The name that `name` is most likely a slip for.
pub(super) fn nearest<'n>(name: &str, known: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    let allowed = if name.len() > 64 { 0 } else { (name.len() / 3).min(2) };
    let distance = |other: &str| match other {
        _ if other.eq_ignore_ascii_case(name) || other.strip_prefix('$') == Some(name) => 0,
        _ if allowed == 0 || other.len().abs_diff(name.len()) > allowed => usize::MAX,
        _ => strsim::osa_distance(name, other),
    };
    let others = known.into_iter().filter(|other| *other != name);
    others.map(|other| (distance(other), other)).min().filter(|(far, _)| *far <= allowed).map(|(_, other)| other)
}
