//! The quick fix that merges equal outputs into one, throughout a file and in its own layout.

mod editor;

use editor::Editor;
use rustc_hash::FxHashMap;
use semlens_ide::TextEdit;
use semlens_language::read::{CallSite, Conjunct, Formula, Source, SymbolId};
use semlens_language::{Expr, Op, RelationId, RuleId, Var};
use semlens_syntax::{Sexp, Span};

/// Keeps the first of `outputs`, which are places in the relation's outputs. `None` where the file has errors, as
/// some uses of the others may then be unknown.
pub(super) fn merge(source: &Source, id: RelationId, outputs: &[usize]) -> Option<Vec<TextEdit>> {
    if source.has_errors() {
        return None;
    }
    let relation = source.language.relation(id);
    let params: Vec<usize> = outputs.iter().map(|&output| relation.outputs[output]).collect();
    let mut merger = Merger { source, editor: Editor::new(&source.tree), renamed: FxHashMap::default() };
    merger.signature(id, &params)?;
    for production in 0..source.language.productions(id).len() {
        let clauses = source.case(RuleId { relation: id, production }).into_iter().flat_map(|case| &case.clauses);
        for clause in clauses {
            let redundant = redundant_definitions(&clause.formulas, outputs);
            redundant.into_iter().for_each(|span| merger.editor.remove_conjunct(span));
        }
    }
    let calls = || source.calls.iter().filter(|call| call.relation == id);
    calls().for_each(|call| merger.share_variables(call, &params));
    calls().for_each(|call| merger.drop_arguments(call, &params));
    Some(merger.finish())
}

struct Merger<'a> {
    source: &'a Source,
    editor: Editor<'a>,
    /// The variables that go, each with the one that takes its place.
    renamed: FxHashMap<SymbolId, SymbolId>,
}

impl Merger<'_> {
    fn signature(&mut self, id: RelationId, params: &[usize]) -> Option<()> {
        let written = self.source.relation(id);
        let kept = self.variable(written.params[params[0]].name)?;
        let listed = written.output_list.and_then(|list| self.source.tree.find(list));
        for &param in &params[1..] {
            let name = &*self.source.language.relation(id).params[param].name;
            self.renamed.insert(self.variable(written.params[param].name)?, kept);
            self.editor.remove_item(written.params[param].span);
            for item in listed.iter().flat_map(|list| list.children()).filter(|item| item.symbol() == Some(name)) {
                self.editor.remove_item(item.span());
            }
        }
        Some(())
    }

    /// Where a call's merged arguments are variables of one `exists` that always makes the call, keeps the first.
    fn share_variables(&mut self, call: &CallSite, params: &[usize]) {
        let Some(kept) = self.variable(call.args[params[0]]) else { return };
        let Some((exists, binders)) = self.enclosing_exists(call.span, kept) else { return };
        let symbols = &self.source.symbols;
        for &param in &params[1..] {
            let Some(dropped) = self.variable(call.args[param]) else { continue };
            let declaration = symbols.get(dropped).declaration;
            let is_new = !self.renamed.contains_key(&dropped) && self.resolve(kept) != dropped;
            if is_new && binders.covers(declaration) && !self.is_shadowed(self.resolve(kept), exists) {
                self.renamed.insert(dropped, kept);
                self.editor.remove_item(declaration);
            }
        }
    }

    /// The `exists` that binds a variable and its list of binders, if only `and`s and `exists` lead on to the call.
    fn enclosing_exists(&self, call: Span, variable: SymbolId) -> Option<(Span, Span)> {
        let declaration = self.source.symbols.get(variable).declaration;
        let around = self.editor.ancestors(call);
        let conjunctive = around.iter().take_while(|form| matches!(form.head(), Some("and" | "exists")));
        conjunctive.filter(|form| form.head() == Some("exists")).find_map(|form| {
            let binders = form.children().nth(1)?.span();
            binders.covers(declaration).then_some((form.span(), binders))
        })
    }

    /// Whether another variable of the same name is declared within a span.
    fn is_shadowed(&self, variable: SymbolId, within: Span) -> bool {
        let name = &self.source.symbols.get(variable).name;
        let mut symbols = self.source.symbols.iter();
        symbols.any(|(id, symbol)| within.covers(symbol.span) && id != variable && symbol.name == *name)
    }

    /// Takes the merged arguments out of a call. One that says something of its own becomes an equation.
    fn drop_arguments(&mut self, call: &CallSite, params: &[usize]) {
        let kept = self.text(call.args[params[0]]);
        let mut equations = Vec::new();
        for &param in &params[1..] {
            self.editor.remove_item(call.args[param]);
            let dropped = self.text(call.args[param]);
            if dropped != kept {
                equations.push(format!("(= {dropped} {kept})"));
            }
        }
        if !equations.is_empty() {
            self.editor.conjoin(call.span, &equations.join(" "));
        }
    }

    fn finish(mut self) -> Vec<TextEdit> {
        for occurrence in self.source.symbols.occurrences() {
            if self.renamed.contains_key(&occurrence.symbol) {
                self.editor.replace(occurrence.span, self.spelling(occurrence.symbol).into());
            }
        }
        self.editor.finish()
    }

    /// The variable that a span is the name of.
    fn variable(&self, span: Span) -> Option<SymbolId> {
        let occurrence = self.source.symbols.at(span.start).filter(|occurrence| occurrence.span == span)?;
        self.source.symbols.get(occurrence.symbol).scope.map(|_| occurrence.symbol)
    }

    fn resolve(&self, variable: SymbolId) -> SymbolId {
        std::iter::successors(Some(variable), |old| self.renamed.get(old).copied()).last().unwrap_or(variable)
    }

    fn spelling(&self, variable: SymbolId) -> &str {
        self.source.tree.slice(self.source.symbols.get(self.resolve(variable)).span)
    }

    /// A form as it will read, on one line.
    fn text(&self, span: Span) -> String {
        self.source.tree.find(span).map(|form| self.spell(form)).unwrap_or_default()
    }

    fn spell(&self, form: Sexp) -> String {
        if form.is_list() {
            return format!("({})", form.children().map(|item| self.spell(item)).collect::<Vec<_>>().join(" "));
        }
        self.variable(form.span()).map_or(form.text(), |variable| self.spelling(variable)).into()
    }
}

/// The conjuncts of a clause that only give a merged output its value, on every way through the clause.
fn redundant_definitions(formulas: &[Formula], outputs: &[usize]) -> Vec<Span> {
    let mut verdicts: FxHashMap<Span, bool> = FxHashMap::default();
    for formula in formulas {
        let mut uses = vec![0; formula.locals.len()];
        let premises = formula.premises.iter().flat_map(|premise| premise.inputs.iter().chain(&premise.outputs));
        for expr in premises.chain(formula.conjuncts.iter().map(|conjunct| &conjunct.expr)) {
            expr.walk(&mut |part| {
                if let Expr::Var(Var::Local(local)) = part {
                    uses[*local] += 1;
                }
            });
        }
        let is_redundant = |conjunct: &Conjunct| {
            let only_here = |side: &Expr| matches!(side, Expr::Var(Var::Local(local)) if outputs[1..].contains(local) && uses[*local] == 1);
            let is_merged = |side: &Expr| matches!(side, Expr::Var(Var::Local(local)) if outputs.contains(local));
            match &conjunct.expr {
                Expr::App(Op::Eq, sides) => {
                    sides.len() == 2 && (sides.iter().any(only_here) || sides.iter().all(is_merged))
                }
                Expr::App(Op::Not, negated) => negated.iter().all(only_here),
                other => only_here(other),
            }
        };
        for conjunct in &formula.conjuncts {
            *verdicts.entry(conjunct.span).or_insert(true) &= is_redundant(conjunct);
        }
    }
    verdicts.into_iter().filter_map(|(span, is_redundant)| is_redundant.then_some(span)).collect()
}
