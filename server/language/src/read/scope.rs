use rustc_hash::FxHashMap;

use super::SymbolId;
use super::term::Typed;

/// The variables that can be used at one place. An inner one hides an outer one of the same name.
#[derive(Default)]
pub(super) struct Scope<'a> {
    bindings: Vec<Binding<'a>>,
    visible: FxHashMap<&'a str, usize>,
}

pub(super) struct Binding<'a> {
    name: &'a str,
    hides: Option<usize>,
    pub symbol: SymbolId,
    pub value: Typed,
}

/// A state of a scope, to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> Scope<'a> {
    pub fn mark(&self) -> Mark {
        Mark(self.bindings.len())
    }

    /// Gives false if the name was already bound since `mark`.
    pub fn bind(&mut self, mark: Mark, name: &'a str, symbol: SymbolId, value: Typed) -> bool {
        let hides = self.visible.insert(name, self.bindings.len());
        self.bindings.push(Binding { name, hides, symbol, value });
        hides.is_none_or(|hidden| hidden < mark.0)
    }

    pub fn leave(&mut self, mark: Mark) {
        for binding in self.bindings.drain(mark.0..).rev() {
            match binding.hides {
                Some(hidden) => self.visible.insert(binding.name, hidden),
                None => self.visible.remove(binding.name),
            };
        }
    }

    pub fn get(&self, name: &str) -> Option<&Binding<'a>> {
        self.visible.get(name).map(|&place| &self.bindings[place])
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().map(|binding| binding.name)
    }
}
