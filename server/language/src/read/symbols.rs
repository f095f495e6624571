use semlens_syntax::Span;

use crate::{Name, Sort};

/// Every name that a file declares, and every place where it stands.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub(super) symbols: Vec<Symbol>,
    /// In the order of the text.
    pub(super) occurrences: Vec<Occurrence>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub(super) u32);

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Name,
    pub kind: SymbolKind,
    /// The name in its declaration.
    pub span: Span,
    /// The form that declares it, such as `(x Int)`, a production or a signature.
    pub declaration: Span,
    /// Where a variable can be used. `None` for a name that holds in the whole file.
    pub scope: Option<Span>,
    /// The sort that it is, has or gives.
    pub sort: Option<Sort>,
    /// The sort of a production or constructor, or the relation or function of a parameter.
    pub parent: Option<SymbolId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    TermType,
    /// A datatype, or a sort from `declare-sort` or `define-sort`.
    Sort,
    Production,
    Constructor,
    Selector,
    Relation,
    /// A function or constant, whether defined, declared or to be synthesized.
    Function,
    Parameter,
    /// A variable of a pattern, a quantifier or a `let`, or a nonterminal of a `synth-fun`.
    Variable,
}

/// A name where it is declared or used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: SymbolId,
}

impl Symbols {
    pub fn get(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    /// In the order of the text, declarations included.
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    /// The name that a cursor touches.
    pub fn at(&self, offset: usize) -> Option<Occurrence> {
        let after = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..after].last().copied().filter(|occurrence| occurrence.span.touches(offset))
    }

    /// Everywhere that a name stands, its declaration included.
    pub fn references(&self, id: SymbolId) -> impl Iterator<Item = Span> {
        self.occurrences.iter().filter(move |occurrence| occurrence.symbol == id).map(|occurrence| occurrence.span)
    }
}
