//! Function definitions in their order, and the recursive ones among them.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use semlens_syntax::Sexp;

use super::functions::Signature;
use super::limits::MAX_GROUP;
use super::reader::{Callable, Meaning, Place, Reader, opening};
use super::relations::Definition;
use super::{Obstacle, ProblemCode};
use crate::{Expr, Function, Op, Value};

/// A recursive command, with the places of its definitions among all.
pub(super) type Recursive<'a> = (Sexp<'a>, Range<usize>);

impl<'a> Reader<'a> {
    /// Reads the bodies of all functions in the file's order, but for a recursive one that mentions a later one.
    pub(super) fn define_functions(&mut self, recursive: &[Recursive<'a>], definitions: &[Definition<'a>]) {
        let plain = self.tree.roots().filter(|form| matches!(form.head(), Some("define-fun" | "define-const")));
        let mut starts: FxHashMap<&str, usize> = FxHashMap::default();
        let mut order = Vec::new();
        for command in plain {
            starts.extend(command.children().nth(1).and_then(|name| Some((name.symbol()?, command.span().start))));
            order.push(((command.span().start, 0), command, vec![]));
        }
        let functions = |range: &Range<usize>| definitions[range.clone()].iter().filter(|it| it.is_function);
        for (command, range) in recursive {
            starts.extend(functions(range).filter_map(|it| Some((it.signature.name.symbol()?, command.span().start))));
        }
        for (command, range) in recursive {
            let own = command.span().start;
            let bodies = functions(range).filter_map(|definition| definition.body);
            if let Some(last) = bodies.map(|body| last_mentioned(body, &starts).max(own)).max() {
                order.push(((last, if last > own { own + 1 } else { 0 }), *command, functions(range).collect()));
            }
        }
        order.sort_by_key(|(key, ..)| *key);
        for (_, command, group) in order {
            if group.is_empty() { self.define_function(command) } else { self.define_group(command, &group) }
        }
    }

    fn define_group(&mut self, command: Sexp<'a>, group: &[&Definition<'a>]) {
        let head = |definition: &&Definition| {
            let signature = &definition.signature;
            let (params, result) = (signature.sound_params()?, signature.result.clone()?);
            Some(Function {
                name: signature.name.symbol()?.into(),
                params,
                result,
                body: Expr::Const(Value::Bool(false)),
            })
        };
        let heads: Option<Vec<Function>> = group.iter().map(head).collect();
        let mut obstacle = self.is_damaged(command.span()).then_some(Obstacle::Error);
        if group.len() > MAX_GROUP {
            self.error(ProblemCode::Limit, opening(command), format!("this defines more than {MAX_GROUP} functions"));
        }
        let mut drafts = heads.filter(|_| group.len() <= MAX_GROUP).unwrap_or_default();
        for (place, (definition, draft)) in group.iter().zip(&drafts).enumerate() {
            self.set_meaning(&definition.signature, Meaning::Op { op: draft.as_sibling(place), size: 0, depth: 0 });
        }
        let mut weights = Vec::new();
        for (place, definition) in group.iter().enumerate() {
            let typed = definition.body.map(|body| self.function_body(&definition.signature, body, Place::Function));
            match (typed, drafts.get_mut(place), self.obstacle) {
                (Some(typed), Some(draft), None) => {
                    weights.push((typed.size, typed.depth));
                    draft.body = typed.expr;
                }
                (.., found) => obstacle = obstacle.into_iter().chain([found.unwrap_or(Obstacle::Error)]).min(),
            }
        }
        if let Some(obstacle) = obstacle {
            let meaning = || {
                if obstacle == Obstacle::Unsupported {
                    Meaning::Opaque("this function's definition")
                } else {
                    Meaning::Broken
                }
            };
            return group.iter().for_each(|definition| self.set_meaning(&definition.signature, meaning()));
        }
        let mut done: FxHashMap<*const Function, (usize, usize)> = FxHashMap::default();
        for (place, function) in Function::tie(drafts) {
            // The calls within the command that turned out not to be recursive count as written out.
            let ((mut size, own_depth), mut below) = (weights[place], 0);
            function.body.walk(&mut |expr| {
                if let Expr::App(Op::Call(callee), _) = expr
                    && let Some(&(more, depth)) = done.get(&std::sync::Arc::as_ptr(callee))
                {
                    (size, below) = (size.saturating_add(more), below.max(depth));
                }
            });
            let depth = own_depth + below;
            done.insert(std::sync::Arc::as_ptr(&function), (size, depth));
            let signature = &group[place].signature;
            if !self.expand(signature.name.span(), size) {
                self.set_meaning(signature, Meaning::Broken);
                continue;
            }
            self.language.functions.push(function.clone());
            self.set_meaning(signature, Meaning::Op { op: Op::Call(function), size, depth });
        }
    }

    fn set_meaning(&mut self, signature: &Signature<'a>, meaning: Meaning) {
        let mut meanings = signature.name.symbol().and_then(|name| self.callables.get_mut(name)).into_iter().flatten();
        if let Some(callable) = meanings.find(|callable| callable.symbol == signature.symbol) {
            let (params, result) = (callable.params.clone(), callable.result.clone());
            *callable = Rc::new(Callable { symbol: signature.symbol, params, result, meaning });
        }
    }
}

/// Where the last of the definitions starts that a form has the name of.
fn last_mentioned(form: Sexp, starts: &FxHashMap<&str, usize>) -> usize {
    let own = form.symbol().and_then(|name| starts.get(name)).copied();
    form.children().map(|child| last_mentioned(child, starts)).chain(own).max().unwrap_or(0)
}
