//! Datatypes and term types. Their sorts and operators are declared by each file.

use rustc_hash::FxHashSet;

use super::Evaluated;
use crate::{Language, Name, NoValue, Node, Op, Param, Sort, Value};

/// The most constructors in a computed term, datatype value or regular expression.
const MAX_NODE_SIZE: u32 = 1 << 17;
/// Comparing and dropping such values recurses, so their depth must fit a thread's stack.
pub(super) const MAX_NODE_DEPTH: u32 = 1000;

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    match (op, args) {
        (Op::Construct(constructor), _) => construct(constructor.clone(), args.to_vec()),
        (Op::Is(constructor), [Value::Node(node)]) => Ok(Value::Bool(node.constructor() == constructor)),
        (Op::Field { constructor, index, .. }, [Value::Node(node)]) if node.constructor() == constructor => {
            node.fields().get(*index).cloned().ok_or(NoValue::Unspecified)
        }
        _ => Err(NoValue::Unspecified),
    }
}

pub(super) fn construct(constructor: Name, fields: Vec<Value>) -> Evaluated {
    let node = Node::new(constructor, fields);
    if node.size() > MAX_NODE_SIZE || node.depth() > MAX_NODE_DEPTH {
        return Err(NoValue::TooLarge);
    }
    Ok(Value::Node(node))
}

pub(crate) fn result_sort(op: &Op, args: &[Sort], language: &Language) -> Option<Sort> {
    match (op, args) {
        (Op::Is(name), [sort]) => language.field_sorts(sort, name).map(|_| Sort::Bool),
        (Op::Field { constructor, index, .. }, [sort]) => language.field_sorts(sort, constructor)?.get(*index).cloned(),
        (Op::Construct(name), _) => {
            declared_sorts(language).find(|sort| language.field_sorts(sort, name).as_deref() == Some(args))
        }
        _ => None,
    }
}

/// The first datatype, or else term type, that has this constructor.
pub(crate) fn sort_with(constructor: &str, language: &Language) -> Option<Sort> {
    declared_sorts(language).find(|sort| language.field_sorts(sort, constructor).is_some())
}

fn declared_sorts(language: &Language) -> impl Iterator<Item = Sort> {
    let datatypes = language.datatypes.iter().map(|datatype| Sort::Datatype(datatype.name.clone()));
    datatypes.chain(language.term_types.iter().map(|term_type| Sort::Term(term_type.name.clone())))
}

/// The selector for a child of a term. A grammar need not name one, so this is the name that solvers are given.
pub(crate) fn child_selector(production: &str, index: usize) -> Name {
    format!("{production}.{}", index + 1).into()
}

impl Language {
    /// The fields of a constructor, if only one sort has it. The children of a production are named by number.
    pub(crate) fn fields_of(&self, constructor: &str) -> Option<Vec<Param>> {
        let declared = self.datatypes.iter().flat_map(|it| &it.constructors).filter(|it| *it.name == *constructor);
        let productions = self.term_types.iter().flat_map(|it| &it.productions).filter(|it| *it.name == *constructor);
        let numbered = |(sort, number): (&Sort, usize)| Param { name: number.to_string().into(), sort: sort.clone() };
        let mut all = (declared.map(|it| it.fields.clone()))
            .chain(productions.map(|it| it.children.iter().zip(1..).map(numbered).collect()));
        all.next().filter(|_| all.next().is_none())
    }

    /// The selector for each field of a constructor or child of a production, if only one sort has that.
    pub fn selectors(&self, constructor: &Name) -> Option<Vec<Op>> {
        let is_term = !matches!(sort_with(constructor, self), Some(Sort::Datatype(_)));
        let selector = |(index, field): (usize, Param)| Op::Field {
            selector: if is_term { child_selector(constructor, index) } else { field.name },
            constructor: constructor.clone(),
            index,
        };
        Some(self.fields_of(constructor)?.into_iter().enumerate().map(selector).collect())
    }

    /// All constructors of the datatype that has this one, if no other sort has any of them.
    pub(crate) fn sibling_constructors(&self, constructor: &str) -> Option<Vec<Name>> {
        let datatype = self.datatypes.iter().find(|it| it.constructors.iter().any(|it| *it.name == *constructor))?;
        datatype.constructors.iter().map(|it| self.fields_of(&it.name).map(|_| it.name.clone())).collect()
    }

    /// The names of its sorts, constructors, selectors, functions and relations.
    pub(crate) fn declared_names(&self) -> FxHashSet<Name> {
        let mut names = self.function_and_datatype_names();
        names.extend(self.relations.iter().map(|relation| relation.name.clone()));
        names.extend(self.term_types.iter().map(|term_type| term_type.name.clone()));
        names.extend(self.term_types.iter().flat_map(|it| &it.productions).map(|production| production.name.clone()));
        names
    }

    pub(crate) fn function_and_datatype_names(&self) -> FxHashSet<Name> {
        let mut names: FxHashSet<Name> = self.functions.iter().map(|function| function.name.clone()).collect();
        for datatype in &self.datatypes {
            names.insert(datatype.name.clone());
            for constructor in &datatype.constructors {
                names.insert(constructor.name.clone());
                names.extend(constructor.fields.iter().map(|field| field.name.clone()));
            }
        }
        names
    }

    /// The sorts of a constructor's fields, if this datatype or term type has that constructor.
    pub(crate) fn field_sorts(&self, sort: &Sort, constructor: &str) -> Option<Vec<Sort>> {
        match sort {
            Sort::Datatype(datatype) => {
                let found = self.datatype_named(datatype)?.constructors.iter().find(|it| *it.name == *constructor)?;
                Some(found.fields.iter().map(|field| field.sort.clone()).collect())
            }
            Sort::Term(term_type) => {
                let productions = &self.term_types[self.term_type_named(term_type)?].productions;
                Some(productions.iter().find(|production| *production.name == *constructor)?.children.clone())
            }
            _ => None,
        }
    }
}
