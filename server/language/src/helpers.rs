//! Fits the functions that learned rules call into a file that may lack them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::function::members;
use crate::print::{self, Layout};
use crate::{Expr, Function, Language, Name, Op, Param, Rule, Source, Var, theory};

/// The functions that a file must gain for some rules to be written into it.
pub struct Helpers<'a> {
    language: &'a Language,
    taken: FxHashSet<Name>,
    /// The functions of the file and those that were added, by what they compute.
    known: FxHashMap<String, Vec<Arc<Function>>>,
    added: Vec<Arc<Function>>,
    /// Whether `taken` and `known` have the file's. Most rules call nothing, and need neither.
    is_ready: bool,
    source: Option<&'a Source>,
}

impl<'a> Helpers<'a> {
    pub fn new(language: &'a Language) -> Helpers<'a> {
        let (taken, known) = Default::default();
        Helpers { language, taken, known, added: vec![], is_ready: false, source: None }
    }

    /// This also keeps clear of the names that only the text has, such as that of a `synth-fun`.
    pub fn for_file(source: &'a Source) -> Helpers<'a> {
        Helpers { source: Some(source), ..Helpers::new(&source.language) }
    }

    /// The rule as it is to be written. Where the file or an earlier rule has a function with the same definition, it
    /// calls that one. Its other functions are added, under new names where theirs are taken.
    pub fn adopt(&mut self, rule: &Rule) -> Rule {
        let mut adopted: FxHashMap<Arc<Function>, Arc<Function>> = FxHashMap::default();
        for function in rule.functions() {
            if !adopted.contains_key(&function) {
                let originals = function.recursive_group().unwrap_or_else(|| vec![function.clone()]);
                let drafts =
                    function.drafts().iter().map(|draft| draft.with_body(calling(&draft.body, &adopted))).collect();
                let found = self.find_or_add(&originals, drafts);
                adopted.extend(originals.into_iter().zip(found));
            }
        }
        if adopted.is_empty() { rule.clone() } else { rule.map_exprs(&mut |expr| calling(expr, &adopted)) }
    }

    /// The functions that were added, callees first.
    pub fn added(&self) -> &[Arc<Function>] {
        &self.added
    }

    /// The commands that define them, in order, without final line ends.
    pub fn definitions(&self, layout: &Layout) -> Vec<String> {
        print::definitions(self.language, &self.added, layout)
    }

    fn prepare(&mut self) {
        if std::mem::replace(&mut self.is_ready, true) {
            return;
        }
        self.taken = self.language.declared_names();
        self.taken.extend(self.language.relations.iter().flat_map(|it| &it.params).map(|param| param.name.clone()));
        let symbols = self.source.iter().flat_map(|source| source.symbols.iter());
        self.taken.extend(symbols.filter(|(_, symbol)| symbol.scope.is_none()).map(|(_, symbol)| symbol.name.clone()));
        for function in &self.language.functions {
            let group = || function.recursive_group().unwrap_or_else(|| vec![function.clone()]);
            self.known.entry(meaning(self.language, &function.drafts())).or_insert_with(group);
        }
    }

    fn find_or_add(&mut self, originals: &[Arc<Function>], drafts: Vec<Function>) -> Vec<Arc<Function>> {
        if self.language.functions.contains(&originals[0]) {
            return originals.to_vec();
        }
        self.prepare();
        let meaning = meaning(self.language, &drafts);
        if let Some(found) = self.known.get(&meaning) {
            // A file may have one definition under two names, and the rule's own is the better one.
            let is_same = |own: &&Arc<Function>| {
                drafts.len() == 1
                    && own.name == drafts[0].name
                    && self::meaning(self.language, &own.drafts()) == meaning
            };
            return self.language.functions.iter().find(is_same).map_or_else(|| found.clone(), |own| vec![own.clone()]);
        }
        let names: Vec<Name> = drafts.iter().map(|draft| self.fresh(&draft.name)).collect();
        let functions = members(&Function::renamed(&drafts, &names).into());
        self.added.extend(functions.iter().cloned());
        self.known.insert(meaning, functions.clone());
        functions
    }

    fn fresh(&mut self, wanted: &str) -> Name {
        let stem = if wanted.is_empty() { "helper".into() } else { wanted.replace(['|', '\\'], "_") };
        let name = unused(&stem, |name| self.taken.contains(name) || theory::has_name(name));
        self.taken.insert(name.clone());
        name
    }
}

/// `stem`, or else `stem` with the lowest number after it that is not taken.
pub(crate) fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let mut names = std::iter::once(stem.to_string()).chain((2..).map(|number| format!("{stem}_{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default().into()
}

fn calling(expr: &Expr, adopted: &FxHashMap<Arc<Function>, Arc<Function>>) -> Expr {
    expr.map_ops(&mut |op| {
        let function = op.function().cloned().or_else(|| op.recursive_callee());
        function.and_then(|function| adopted.get(&function)).map_or_else(|| op.clone(), |new| Op::Call(new.clone()))
    })
}

/// A text that is the same for definitions that differ only in their own names and those of their parameters, and for
/// a definition and what is read back from its text.
fn meaning(language: &Language, drafts: &[Function]) -> String {
    let names: Vec<Name> = (0..drafts.len()).map(|place| format!("|{place}").into()).collect();
    let parameter = |var: Var| Name::from(format!("|{var:?}"));
    let text = |draft: Function| {
        let sorts: Vec<_> = draft.params.iter().map(|Param { sort, .. }| sort.to_string()).collect();
        format!("{sorts:?} {} {}\n", draft.result, draft.body.smt(language, &parameter))
    };
    Function::renamed(drafts, &names).into_iter().map(text).collect()
}
