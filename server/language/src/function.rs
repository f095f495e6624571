//! Functions: those that a file defines, and those that a learned rule brings with it.
//!
//! `Op::Call` also carries two things that are no definitions, marked by a body that no file can spell: a theory's
//! operator that has no variant of its own, and a recursive call, which would else make a cycle of pointers.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::node::Head;
use crate::theory::Primitive;
use crate::{Expr, Name, Node, Op, Param, Sort, Value};

/// A `define-fun` or a `define-fun-rec`. Its body names parameters as `Var::Input`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function {
    pub name: Name,
    pub params: Vec<Param>,
    pub result: Sort,
    pub body: Expr,
}

/// Functions that call each other, by `Mark::Sibling`.
pub(crate) type Group = Arc<[Function]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Mark {
    Primitive(Primitive),
    /// A recursive call in a function's body: the function at this place in this group.
    Member(Group, u32),
    /// The same within the group itself.
    Sibling(u32),
}

impl Function {
    /// A function that may call itself, by the operator that `body` is given. That has a meaning in this body only.
    pub fn recursive(name: Name, params: Vec<Param>, result: Sort, body: impl FnOnce(&Op) -> Expr) -> Arc<Function> {
        let head = Function { name, params, result, body: Expr::Const(Value::Bool(false)) };
        let body = body(&head.as_sibling(0));
        Function::tie(vec![Function { body, ..head }]).remove(0).1
    }

    /// Whether it calls itself, at once or through others.
    pub fn is_recursive(&self) -> bool {
        self.group().is_some()
    }

    /// The functions that must be defined together with this one, itself included, if it is recursive.
    pub fn recursive_group(&self) -> Option<Vec<Arc<Function>>> {
        self.group().map(|group| members(&group))
    }

    pub(crate) fn group(&self) -> Option<Group> {
        let mut found = None;
        self.body.walk(&mut |expr| {
            if let Expr::App(Op::Call(callee), _) = expr
                && let Some(Mark::Member(group, _)) = callee.mark()
                && group.iter().any(|member| member.name == self.name)
            {
                found = Some(group);
            }
        });
        found.cloned()
    }

    pub(crate) fn mark(&self) -> Option<&Mark> {
        let Expr::Const(Value::Node(node)) = &self.body else { return None };
        if let Head::Mark(mark) = node.head() { Some(mark) } else { None }
    }

    pub(crate) fn primitive(&self) -> Option<&Primitive> {
        if let Mark::Primitive(primitive) = self.mark()? { Some(primitive) } else { None }
    }

    pub(crate) fn of_primitive(primitive: Primitive, args: &[Sort], result: Sort) -> Arc<Function> {
        let params = args.iter().map(|sort| Param { name: Name::default(), sort: sort.clone() }).collect();
        let name = primitive.operator.name.into();
        Arc::new(Function { name, params, result, body: Mark::Primitive(primitive).into() })
    }

    /// Its group, or itself alone, in the form that `tie` takes.
    pub(crate) fn drafts(&self) -> Group {
        self.group().unwrap_or_else(|| [self.clone()].into())
    }

    /// Drafts that call each other, under other names.
    pub(crate) fn renamed(drafts: &[Function], names: &[Name]) -> Vec<Function> {
        let heads: Vec<_> =
            drafts.iter().zip(names).map(|(it, name)| Function { name: name.clone(), ..it.clone() }).collect();
        heads.iter().map(|head| with_siblings(head, &|place| heads[place].as_sibling(place))).collect()
    }

    pub(crate) fn with_body(&self, body: Expr) -> Function {
        Function { name: self.name.clone(), params: self.params.clone(), result: self.result.clone(), body }
    }

    /// The operator by which the functions that are given to `tie` call the one at this place among them.
    pub(crate) fn as_sibling(&self, place: usize) -> Op {
        Op::Call(Arc::new(self.with_body(Mark::Sibling(place as u32).into())))
    }

    /// Makes functions of drafts that call each other as siblings. Gives each with its place, callees first.
    pub(crate) fn tie(drafts: Vec<Function>) -> Vec<(usize, Arc<Function>)> {
        let calls: Vec<BTreeSet<usize>> = drafts.iter().map(|draft| siblings(&draft.body)).collect();
        let reach = |start: usize| {
            let (mut seen, mut pending) = (BTreeSet::from([start]), vec![start]);
            while let Some(place) = pending.pop() {
                pending.extend(calls[place].iter().filter(|&&callee| seen.insert(callee)));
            }
            (seen.len(), seen, start)
        };
        // Functions that call each other reach the same ones, and more than any other that they call.
        let mut order: Vec<_> = (0..drafts.len()).map(reach).collect();
        order.sort();
        let mut tied: Vec<(usize, Arc<Function>)> = Vec::new();
        for component in order.chunk_by(|left, right| left.1 == right.1) {
            let places: Vec<usize> = component.iter().map(|(.., place)| *place).collect();
            let callee = |old: usize| match tied.iter().find(|(place, _)| *place == old) {
                Some((_, done)) => Op::Call(done.clone()),
                None => drafts[old].as_sibling(places.partition_point(|&place| place < old)),
            };
            let group: Group = places.iter().map(|&place| with_siblings(&drafts[place], &callee)).collect();
            tied.extend(places.iter().copied().zip(members(&group)));
        }
        tied
    }
}

impl From<Mark> for Expr {
    fn from(mark: Mark) -> Expr {
        Expr::Const(Value::Node(Node::with_head(Head::Mark(mark), [].into())))
    }
}

fn sibling(op: &Op) -> Option<usize> {
    let Op::Call(function) = op else { return None };
    if let Mark::Sibling(place) = function.mark()? { Some(*place as usize) } else { None }
}

fn siblings(body: &Expr) -> BTreeSet<usize> {
    let mut found = BTreeSet::new();
    body.walk(&mut |expr| {
        if let Expr::App(op, _) = expr {
            found.extend(sibling(op));
        }
    });
    found
}

fn with_siblings(function: &Function, callee: &impl Fn(usize) -> Op) -> Function {
    function.with_body(function.body.map_ops(&mut |op| sibling(op).map_or_else(|| op.clone(), callee)))
}

/// The functions of a group, each with a body that means the same wherever it stands.
pub(crate) fn members(group: &Group) -> Vec<Arc<Function>> {
    let call = |(place, member): (u32, &Function)| {
        Op::Call(Arc::new(member.with_body(Mark::Member(group.clone(), place).into())))
    };
    let calls: Vec<Op> = (0..).zip(group.iter()).map(call).collect();
    group.iter().map(|member| Arc::new(with_siblings(member, &|place| calls[place].clone()))).collect()
}

impl Op {
    /// The function that this calls, unless it is a theory's operator or a recursive call in a function's own body. So
    /// a walk that follows it always ends.
    pub fn function(&self) -> Option<&Arc<Function>> {
        match self {
            Op::Call(function) if function.mark().is_none() => Some(function),
            _ => None,
        }
    }

    /// The function that this calls, if it is a recursive call in a function's own body.
    pub fn recursive_callee(&self) -> Option<Arc<Function>> {
        let Op::Call(function) = self else { return None };
        let Mark::Member(group, place) = function.mark()? else { return None };
        Some(members(group).swap_remove(*place as usize))
    }
}

/// The functions that these expressions call, at once or through others, each once and after those that it calls.
/// Those that call each other are next to each other.
pub fn functions_called<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Arc<Function>> {
    let mut found = Vec::new();
    exprs.into_iter().for_each(|expr| collect(expr, &mut found));
    found
}

fn collect(expr: &Expr, found: &mut Vec<Arc<Function>>) {
    expr.walk(&mut |expr| {
        let Expr::App(Op::Call(function), _) = expr else { return };
        let is_found = |function: &Arc<Function>| found.contains(function);
        let (bodies, functions) = match function.mark() {
            None if is_found(function) => return,
            None => match function.group() {
                Some(group) => (group.clone(), members(&group)),
                None => (Group::from([Function::clone(function)]), vec![function.clone()]),
            },
            Some(Mark::Member(group, _)) => (group.clone(), members(group)),
            Some(Mark::Primitive(_) | Mark::Sibling(_)) => return,
        };
        if !is_found(&functions[0]) {
            bodies.iter().for_each(|function| collect(&function.body, found));
            found.extend(functions);
        }
    });
}
