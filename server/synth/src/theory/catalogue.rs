//! Operators, written as SMT-LIB and read by the same reader as a user's file.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Function, Language, Op, Sort, Var, print, read};

use crate::table::{Kernel, Native, Natives, Operator, Role};

const PARAMS: [&str; 4] = ["a", "b", "c", "d"];

/// One operator on its way to the reader.
pub struct Definition {
    name: String,
    text: String,
    /// Whether rules call it by name. Otherwise they have its body.
    is_named: bool,
    /// `None` for a function that only other functions call.
    cost: Option<usize>,
    commutes: bool,
    role: Role,
    native: Option<Native>,
}

impl Definition {
    pub fn commutes(&mut self) -> &mut Definition {
        self.commutes = true;
        self
    }

    pub fn role(&mut self, role: Role) -> &mut Definition {
        self.role = role;
        self
    }

    pub fn native(&mut self, native: impl Into<Option<Native>>) -> &mut Definition {
        self.native = native.into();
        self
    }

    pub fn hidden(&mut self) -> &mut Definition {
        self.cost = None;
        self
    }
}

/// Operators, the likelier first. A cost is that of the operator alone, where a variable costs 1.
pub struct Definitions<'a> {
    pub language: &'a Language,
    list: Vec<Definition>,
}

impl Definitions<'_> {
    /// Operators of a theory, by name.
    pub fn ops(&mut self, cost: usize, args: &[&Sort], result: &Sort, names: &str) {
        const COMMUTING: &str = "= + * bvand bvor bvxor bvadd bvmul fp.eq re.union re.inter";
        for name in names.split(' ') {
            let body = format!("({name} {})", PARAMS[..args.len()].join(" "));
            self.idiom(cost, args, result, &body).commutes = COMMUTING.split(' ').contains(&name);
        }
    }

    /// An expression over `a`, `b`, `c` and `d`.
    pub fn idiom(&mut self, cost: usize, args: &[&Sort], result: &Sort, body: &str) -> &mut Definition {
        let params = PARAMS.into_iter().zip(args.iter().copied()).collect_vec();
        let definition = self.function(&format!("idiom-{}", self.list.len()), cost, &params, result, body);
        definition.is_named = false;
        definition
    }

    /// A function that is written into the user's file with the first rule that calls it. Bodies call it, and it calls
    /// itself, as `@name`.
    pub fn function(
        &mut self,
        name: &str,
        cost: usize,
        params: &[(&str, &Sort)],
        result: &Sort,
        body: &str,
    ) -> &mut Definition {
        let command = if body.contains(&format!("@{name} ")) { "define-fun-rec" } else { "define-fun" };
        let mut body = body.to_owned();
        for name in self.list.iter().filter(|known| known.is_named).map(|known| &*known.name).chain([name]) {
            body = body.replace(&format!("@{name} "), &format!("|{}| ", self.free(name)));
        }
        let params = params.iter().map(|(name, sort)| format!("({name} {sort})")).join(" ");
        let text = format!("({command} |{}| ({params}) {result} {body})", self.free(name));
        let (name, cost, role) = (name.to_owned(), Some(cost), Role::Plain);
        self.list.push(Definition { name, text, is_named: true, cost, commutes: false, role, native: None });
        let last = self.list.len() - 1;
        &mut self.list[last]
    }

    /// The name, made longer while a constructor or a selector has it.
    fn free(&self, name: &str) -> String {
        let constructors = self.language.datatypes.iter().flat_map(|datatype| &datatype.constructors);
        let productions = self.language.term_types.iter().flat_map(|term_type| &term_type.productions);
        let is_taken = constructors
            .flat_map(|constructor| constructor.fields.iter().map(|field| &field.name).chain([&constructor.name]))
            .chain(productions.map(|production| &production.name))
            .any(|taken| **taken == *name);
        if is_taken { self.free(&format!("{name}_of")) } else { name.to_owned() }
    }

    fn read(self, natives: &Natives) -> Vec<Arc<Operator>> {
        let Language { term_types, datatypes, .. } = self.language.clone();
        let needs_declarations = |definition: &Definition| {
            let names = datatypes.iter().map(|it| &it.name).chain(term_types.iter().map(|it| &it.name));
            names.into_iter().any(|name| definition.text.contains(&**name))
        };
        let declarations = match self.list.iter().any(needs_declarations) {
            true => print::file(&Language { term_types, datatypes, ..Language::default() }),
            false => String::new(),
        };
        let source = read(&format!("{declarations}\n{}", self.list.iter().map(|it| &it.text).join("\n")));
        let operator = |definition: &Definition| {
            let name = self.free(&definition.name);
            let function = source.language.functions.iter().find(|function| *function.name == *name);
            debug_assert!(function.is_some(), "{} is not read: {:?}", definition.text, source.problems);
            let function = function?;
            definition.native.iter().for_each(|native| natives.add(function, native.clone()));
            let plain = call(function, definition.cost?, self.language, natives)?;
            let Definition { commutes, role, .. } = *definition;
            if definition.is_named {
                return Some(Operator { commutes, role, ..plain });
            }
            Some(Operator { body: function.body.clone(), commutes, role, ..plain })
        };
        self.list.iter().filter_map(operator).map(Arc::new).collect()
    }
}

fn call(function: &Arc<Function>, cost: usize, language: &Language, natives: &Natives) -> Option<Operator> {
    let args = function.params.iter().map(|param| param.sort.clone()).collect_vec();
    let body = Expr::app(Op::Call(function.clone()), (0..args.len()).map(|place| Expr::Var(Var::Input(place))));
    let (kernel, result) = Kernel::compile(&body, &args, language, natives)?;
    Some(Operator { body, args, result, cost, commutes: false, role: Role::Plain, kernel })
}

/// Some operators.
pub type Selection = Arc<[Arc<Operator>]>;

/// The operators that have been read so far, for each sort and each pair of sorts.
#[derive(Default)]
pub struct Shelf {
    pub natives: Natives,
    read: Mutex<FxHashMap<(Sort, Option<Sort>), Selection>>,
}

impl Shelf {
    /// The operators that `define` lists, which is called only the first time.
    pub fn get(
        &self,
        language: &Language,
        sorts: (&Sort, Option<&Sort>),
        define: impl FnOnce(&mut Definitions),
    ) -> Selection {
        let mut known = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        let selection = known.entry((sorts.0.clone(), sorts.1.cloned())).or_insert_with(|| {
            let mut definitions = Definitions { language, list: Vec::new() };
            define(&mut definitions);
            if definitions.list.is_empty() { Arc::default() } else { definitions.read(&self.natives).into() }
        });
        selection.clone()
    }

    /// A function of the file or of a learned rule, as an operator.
    pub fn call(&self, language: &Language, function: &Arc<Function>, role: Role) -> Option<Arc<Operator>> {
        Some(Arc::new(Operator { role, ..call(function, 1, language, &self.natives)? }))
    }
}
