//! Rewrites each command of a file where it is not portable.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::print::Symbol;
use semlens_language::read::{CallSite, Formula, SymbolKind, WrittenClause};
use semlens_language::{Expr, Function, Param, RelationId, RuleId, Sort, Source, Span, Var, read};
use semlens_syntax::Sexp;

use super::cases::Case;
use super::rewrite::{Rewriter, named};
use super::subset::{declared, faults_in};
use crate::logic::equal;

/// Commands for a solver, which say nothing of the problem.
const IDLE: [&str; 5] = ["set-option", "set-feature", "get-", "echo", "exit"];

struct Editor<'a> {
    source: &'a Source,
    rewriter: Rewriter<'a>,
    edits: Vec<(Span, String)>,
}

pub(super) fn rewrite(source: &Source) -> String {
    let mut editor = Editor { source, rewriter: Rewriter::new(source), edits: Vec::new() };
    let claims = editor.claims();
    for command in source.tree.roots() {
        editor.command(command, &claims);
        let definitions: String = editor.rewriter.definitions.drain(..).map(|text| text + "\n").collect();
        editor.edits.push((Span::empty(command.span().start), definitions));
    }
    editor.edits.sort_by_key(|(span, _)| *span);
    let (mut text, mut done) = (String::new(), 0);
    for (span, new) in &editor.edits {
        text.extend([&source.text()[done..span.start], new]);
        done = span.end;
    }
    text += &source.text()[done..];
    // The parser hands the rules on only at this command.
    if source.tree.roots().all(|command| command.head() != Some("check-synth")) {
        text = format!("{}\n(check-synth)\n", text.trim_end());
    }
    text
}

/// The parts of constraints that are to be rewritten, each as a conjunction of its own.
type Claims = Vec<(Span, Case)>;

impl<'a> Editor<'a> {
    fn command(&mut self, command: Sexp<'a>, claims: &Claims) {
        match (command.head().unwrap_or_default(), &command.items()[..]) {
            (head, _) if IDLE.iter().any(|start| head.starts_with(start)) => self.replace(command, String::new()),
            ("declare-datatype", &[_, name, list]) if list.head() != Some("par") => {
                self.replace(command, format!("(declare-datatypes (({} 0)) ({}))", name.text(), list.text()));
            }
            ("declare-term-types", &[_, _, lists]) => {
                for child in lists.children().flat_map(Sexp::children).flat_map(|it| it.children().skip(1)) {
                    if let [name, sort] = child.items()[..]
                        && declared(self.source, name).is_some_and(|it| it.kind == SymbolKind::Selector)
                    {
                        self.replace(child, sort.text().into());
                    }
                }
            }
            ("define-fun" | "define-fun-rec", &[_, name, params, result, body]) => {
                self.definition(command, name, Some(params), result, body);
            }
            ("define-const", &[keyword, name, result, body]) => {
                let is_kept = self.definition(command, name, None, result, body);
                if is_kept {
                    self.edits.push((keyword.span().to(name.span()), format!("define-fun {} ()", name.text())));
                }
            }
            ("define-funs-rec", &[_, heads, bodies]) => {
                for (head, body) in heads.children().zip(bodies.children()) {
                    if let [name, params, result] = head.items()[..] {
                        self.definition(command, name, Some(params), result, body);
                    }
                }
            }
            ("constraint", _) => {
                let first = claims.partition_point(|(span, _)| span.start < command.span().start);
                for (span, case) in claims[first..].iter().take_while(|(span, _)| command.span().covers(*span)) {
                    self.edits
                        .extend(self.rewriter.disjunction(case.clone(), case.vars.len()).map(|text| (*span, text)));
                }
            }
            _ => {}
        }
    }

    fn replace(&mut self, form: Sexp, text: String) {
        self.edits.push((form.span(), text));
    }

    /// Whether the parser refuses a term, or it calls a function that will be gone or be a relation.
    fn must_change(&self, term: Sexp) -> bool {
        let is_impure = |atom: Sexp| self.function(atom).is_some_and(|it| self.rewriter.is_impure_function(it));
        !faults_in(self.source, term).is_empty() || term.descendants().any(is_impure)
    }

    /// The function that a name stands for, among those of that name.
    fn function(&self, name: Sexp) -> Option<&'a Function> {
        let symbols = &self.source.symbols;
        let id = symbols.at(name.span().start).filter(|found| found.span == name.span())?.symbol;
        let symbol = Some(symbols.get(id)).filter(|symbol| symbol.kind == SymbolKind::Function)?;
        let sorts = || symbols.iter().filter(|(_, it)| it.parent == Some(id)).filter_map(|(_, it)| it.sort.as_ref());
        let mut namesakes = self.source.language.functions.iter().filter(|function| function.name == symbol.name);
        let only = namesakes.clone().exactly_one().ok();
        only.or_else(|| namesakes.find(|function| function.params.iter().map(|it| &it.sort).eq(sorts())))
            .map(|it| &**it)
    }

    /// Rewrites a function or a relation, and says whether its command stays.
    fn definition(&mut self, command: Sexp, name: Sexp, params: Option<Sexp>, result: Sexp, body: Sexp<'a>) -> bool {
        let source = self.source;
        if let Some(id) = source.language.relation_ids().find(|&id| source.relation(id).name == name.span()) {
            self.relation(id, body);
            return true;
        }
        let Some(function) = self.function(name) else { return true };
        let local = |var| Expr::Var(if let Var::Input(place) = var { Var::Local(place) } else { var });
        let (mut vars, value) = (function.params.clone(), function.body.substitute(&local));
        if !self.rewriter.is_impure_function(function) {
            let new = self.must_change(body).then(|| self.rewriter.term(&value, &vars));
            self.edits.extend(new.map(|text| (body.span(), text)));
            return true;
        }
        let Some(params) = params.filter(|_| function.is_recursive()) else {
            // Each call is written out.
            self.replace(command, String::new());
            return false;
        };
        // It becomes a relation, with its result as a last parameter.
        let (inputs, output) = (vars.iter().map(|it| Symbol(&it.name)).join(" "), self.rewriter.fresh("value"));
        let conditions = vec![equal(Expr::Var(Var::Local(vars.len())), value)];
        vars.push(Param { name: output.clone(), sort: function.result.clone() });
        if let Some(formula) = self.rewriter.disjunction(Case { vars, conditions }, function.params.len() + 1) {
            let written = params.children().map(Sexp::text).join(" ");
            self.edits
                .push((params.span().to(result.span()), format!("({written} ({output} {})) Bool", result.text())));
            self.replace(body, format!("(! {formula} :input ({inputs}) :output ({output}))"));
        }
        true
    }

    fn relation(&mut self, id: RelationId, body: Sexp<'a>) {
        let source = self.source;
        let list = source.relation(id).case_list.and_then(|span| source.tree.find(span));
        let patterns: FxHashMap<Span, Sexp> = (list.into_iter().flat_map(Sexp::children))
            .flat_map(|case| case.children().filter_map(move |clause| Some((clause.span(), case.children().next()?))))
            .collect();
        for (production, case) in source.relation(id).cases.iter().enumerate() {
            for clause in case.iter().flat_map(|case| &case.clauses) {
                let form = source.tree.find(clause.span).unwrap_or(body);
                if self.must_change(form) && !clause.formulas.is_empty() {
                    let new =
                        self.clause(RuleId { relation: id, production }, patterns.get(&clause.span).copied(), clause);
                    self.edits.extend(new.map(|text| (clause.span, text)));
                }
            }
        }
    }

    /// After a pattern, each case is a clause of its own. A helper relation has one formula for all.
    fn clause(&mut self, id: RuleId, pattern: Option<Sexp>, clause: &WrittenClause) -> Option<String> {
        let mut formulas = Vec::new();
        for formula in &clause.formulas {
            let (case, free) = self.conjunction(id, pattern, formula);
            formulas.extend(self.rewriter.formulas(case, free)?);
        }
        Some(match (&formulas[..], pattern) {
            ([], _) => "false".into(),
            ([_], _) | (_, Some(_)) => formulas.join("\n"),
            _ => format!("(or {})", formulas.join("\n")),
        })
    }

    /// A written clause over variables of one kind, and how many of them its relation and its pattern bind.
    fn conjunction(&self, id: RuleId, pattern: Option<Sexp>, formula: &Formula) -> (Case, usize) {
        let language = &*self.source.language;
        let (relation, sorts) = (language.relation(id.relation), &language.production(id).children);
        let names = pattern.into_iter().flat_map(|pattern| pattern.children().skip(1));
        let children = names
            .zip(sorts)
            .map(|(name, sort)| Param { name: name.symbol().unwrap_or_default().into(), sort: sort.clone() });
        let mut vars: Vec<Param> = relation.params.iter().cloned().chain(children).collect();
        let free = vars.len();
        let own = formula.locals[relation.outputs.len()..].iter();
        vars.extend(own.map(|local| Param { name: local.name.clone(), sort: local.sort.clone() }));
        let place = |var| match var {
            Var::Subject => relation.subject,
            Var::Input(place) => relation.inputs[place],
            Var::Child(place) => relation.params.len() + place,
            Var::Local(place) => {
                relation.outputs.get(place).copied().unwrap_or_else(|| free + place - relation.outputs.len())
            }
        };
        let premises = formula.premises.iter().map(|premise| {
            let callee = language.relation(premise.relation);
            let term = (!callee.is_helper()).then_some((&callee.subject, &premise.term));
            let args = callee.inputs.iter().zip(&premise.inputs).chain(callee.outputs.iter().zip(&premise.outputs));
            (premise.span, self.call(premise.relation, args.chain(term).sorted().map(|(_, arg)| arg.clone()).collect()))
        });
        let parts = formula.conjuncts.iter().map(|it| (it.span, it.expr.clone())).chain(premises);
        let in_order = parts.sorted_by_key(|(span, _)| span.start);
        let conditions = in_order.map(|(_, expr)| expr.substitute(&|var| Expr::Var(Var::Local(place(var))))).collect();
        (Case { vars, conditions }, free)
    }

    fn call(&self, id: RelationId, args: Vec<Expr>) -> Expr {
        let relation = self.source.language.relation(id);
        let sorts: Vec<Sort> = relation.params.iter().take(args.len()).map(|param| param.sort.clone()).collect();
        Expr::app(named(relation.name.clone(), &sorts, Sort::Bool), args)
    }

    /// The reader keeps no expression of a constraint. So each part that must change is read as the body of a
    /// function, with its variables and the terms to be synthesized as parameters.
    fn claims(&mut self) -> Claims {
        let source = self.source;
        let calls: FxHashMap<Span, &CallSite> = source.calls.iter().map(|call| (call.span, call)).collect();
        let mut atoms = Vec::new();
        for command in source.tree.roots().filter(|command| command.head() == Some("constraint")) {
            command.children().skip(1).for_each(|formula| self.atoms(formula, &calls, &mut atoms));
        }
        let (mut text, mut drafts) = (source.text().to_owned(), Vec::new());
        for atom in atoms {
            let symbols =
                atom.descendants().filter(|it| self.function(*it).is_none()).filter_map(|it| declared(source, it));
            let open = symbols.filter(|it| {
                matches!(it.kind, SymbolKind::Variable | SymbolKind::Function) && !atom.span().covers(it.span)
            });
            let vars = open.filter_map(|it| Some(Param { name: it.name.clone(), sort: it.sort.clone()? }));
            let vars: Vec<Param> = vars.unique().collect();
            let call = calls.get(&atom.span());
            let parts: Vec<(Span, &Sort)> = match call {
                Some(call) => {
                    let params = &source.language.relation(call.relation).params;
                    atom.children().skip(1).zip(params).map(|(arg, param)| (arg.span(), &param.sort)).collect()
                }
                None => vec![(atom.span(), &Sort::Bool)],
            };
            let define = |(span, sort): (Span, &Sort)| {
                let (name, params) =
                    (self.rewriter.fresh(&format!("part{}", span.start)), crate::declarations::binders(&vars));
                text += &format!("\n(define-fun {name} ({params}) {sort} {})", source.tree.slice(span));
                name
            };
            let names: Vec<_> = parts.into_iter().map(define).collect();
            drafts.push((atom.span(), call.map(|call| call.relation), names, vars));
        }
        if drafts.is_empty() {
            return Vec::new();
        }
        let language = read(&text).language;
        let bodies: FxHashMap<_, _> =
            language.functions.iter().map(|function| (&function.name, &function.body)).collect();
        let local = |var| Expr::Var(if let Var::Input(place) = var { Var::Local(place) } else { var });
        let claims = drafts.into_iter().filter_map(|(span, relation, names, vars)| {
            let parts =
                names.iter().map(|name| Some(bodies.get(name)?.substitute(&local))).collect::<Option<Vec<_>>>()?;
            let conditions = if let Some(id) = relation { vec![self.call(id, parts)] } else { parts };
            Some((span, Case { vars, conditions }))
        });
        claims.collect()
    }

    /// The calls, and the largest parts without calls or quantifiers, that must change.
    fn atoms(&self, formula: Sexp<'a>, calls: &FxHashMap<Span, &CallSite>, found: &mut Vec<Sexp<'a>>) {
        let is_logic =
            |form: Sexp| calls.contains_key(&form.span()) || matches!(form.head(), Some("forall" | "exists"));
        if !self.must_change(formula) {
            return;
        }
        if calls.contains_key(&formula.span()) || !formula.descendants().any(is_logic) {
            return found.push(formula);
        }
        let operands = match formula.head() {
            Some("forall" | "exists") => formula.children().skip(2).take(1),
            Some("!") => formula.children().skip(1).take(1),
            Some("and" | "or" | "not" | "=>" | "xor" | "=" | "ite") => formula.children().skip(1).take(usize::MAX),
            _ => return,
        };
        operands.for_each(|operand| self.atoms(operand, calls, found));
    }
}
