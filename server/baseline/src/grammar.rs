//! The SyGuS grammar of a hole: its variables, a few constants, and the operators of their theories (section 6.1).

use semlens_language::{BitVec, Expr, Function, IBig, Language, Op, Sort, Value, Var};

use crate::template::{Flow, Hole, Template};

/// Defined here, since SMT-LIB leaves division by zero open, and the solver could make it whatever suits.
pub(crate) const TOTAL_DIVISIONS: [(&str, Op); 2] = [("total.div", Op::Div), ("total.mod", Op::Mod)];
/// The file's functions are named by their places, so that no name of the user's meets one of ours.
pub(crate) const FUNCTION_PREFIX: &str = "fun.";

pub(crate) struct Grammar<'a> {
    pub language: &'a Language,
    pub template: &'a Template,
    pub constants: &'a [Value],
}

/// Says why, if the template has a sort for which there is no grammar.
pub(crate) fn check_sorts(template: &Template) -> Result<(), String> {
    let inputs = template.calls.iter().flat_map(|call| &call.inputs).chain(&template.inputs);
    let mut sorts =
        inputs.chain(template.values.iter().map(|(_, sort)| sort)).chain(&template.locals).chain(&template.outputs);
    match sorts.find(|sort| !has_theory(sort)) {
        Some(sort) => Err(format!("the cvc5 back end has no grammar for the sort {sort}; use the default back end")),
        None => Ok(()),
    }
}

fn has_theory(sort: &Sort) -> bool {
    match sort {
        Sort::Array(keys, values) => has_theory(keys) && has_theory(values),
        _ => matches!(sort, Sort::Bool | Sort::Int | Sort::BitVec(_) | Sort::String),
    }
}

pub(crate) fn variable(var: Var) -> String {
    match var {
        Var::Input(place) => format!("in.{place}"),
        Var::Child(place) => format!("child.{place}"),
        Var::Local(place) => format!("out.{place}"),
        Var::Subject => "term".to_owned(),
    }
}

impl Grammar<'_> {
    /// The definitions that the grammars use.
    pub fn definitions(&self) -> String {
        let mut text = String::new();
        for (name, op) in TOTAL_DIVISIONS {
            text += &format!("(define-fun {name} ((a Int) (b Int)) Int (ite (= b 0) 0 ({op} a b)))\n");
        }
        for (name, function) in self.functions() {
            let params = function.params.iter().enumerate().map(|(place, param)| (Var::Input(place), &param.sort));
            let body = expand(&function.body).smt(self.language, &|var| variable(var).into());
            text += &format!("(define-fun {name} ({}) {} {body})\n", declarations(params), function.result);
        }
        text
    }

    /// The file's functions that keep to the theories.
    fn functions(&self) -> impl Iterator<Item = (String, &Function)> {
        let is_usable = |function: &Function| {
            let mut has_nodes = false;
            expand(&function.body).walk(&mut |expr| {
                has_nodes |= matches!(expr, Expr::App(Op::Construct(_), _) | Expr::Const(Value::Node(_)));
            });
            !has_nodes
                && !function.is_recursive()
                && function.params.iter().map(|param| &param.sort).chain([&function.result]).all(has_theory)
        };
        let functions = self.language.functions.iter().enumerate().filter(move |(_, function)| is_usable(function));
        functions.map(|(place, function)| (format!("{FUNCTION_PREFIX}{place}"), &**function))
    }

    /// What follows the name in a `synth-fun`, or `None` if no term can fill the hole.
    pub fn signature(&self, hole: Hole) -> Option<String> {
        let (parameters, result) = (self.template.parameters(hole), self.template.sort(hole));
        let only_assigns = matches!(hole, Hole::Input { .. }) && self.template.flow != Flow::Computed;
        let mut sorts = Vec::new();
        add_sort(&mut sorts, result);
        if only_assigns {
            sorts.truncate(1);
        } else {
            parameters.iter().for_each(|(_, sort)| add_sort(&mut sorts, sort));
            sorts.extend((self.template.has_conditionals && !sorts.contains(&Sort::Bool)).then_some(Sort::Bool));
        }
        let (mut heads, mut groups) = (String::new(), String::new());
        for (place, sort) in sorts.iter().enumerate() {
            let variables = parameters.iter().filter(|(_, other)| *other == sort);
            let mut rules: Vec<String> = variables.map(|(var, _)| variable(*var)).collect();
            if !only_assigns {
                rules.extend(self.constants(sort, rules.is_empty()).iter().map(|it| it.smt(self.language, sort)));
                rules.extend(self.applications(sort, &sorts));
            }
            if rules.is_empty() {
                return None;
            }
            heads += &format!("(N{place} {sort})");
            groups += &format!("\n  (N{place} {sort} ({}))", rules.join(" "));
        }
        Some(format!("({}) {result} ({heads}) ({groups})", declarations(parameters)))
    }

    fn constants(&self, sort: &Sort, must_have_one: bool) -> Vec<Value> {
        let mut constants = match sort {
            Sort::Bool => vec![Value::Bool(true), Value::Bool(false)],
            Sort::Int => [0, 1, 2].map(Value::int).into(),
            Sort::BitVec(width) => [0, 1, -1].map(|it| Value::BitVec(BitVec::wrapping(*width, &IBig::from(it)))).into(),
            Sort::String => vec![Value::String("".into())],
            Sort::Array(_, values) if must_have_one => {
                let array = semlens_language::Array::new(self.constants(values, true).swap_remove(0), []);
                vec![Value::Array(array.into())]
            }
            _ => Vec::new(),
        };
        for constant in self.constants {
            let has_sort = Expr::Const(constant.clone()).sort(self.language, &|_| Sort::Bool).as_ref() == Some(sort);
            constants.extend((has_sort && !constants.contains(constant)).then(|| constant.clone()));
        }
        constants
    }

    /// The operators that give `result`, applied to the nonterminals of `sorts`.
    fn applications(&self, result: &Sort, sorts: &[Sort]) -> Vec<String> {
        let mut rules = Vec::new();
        let mut add = |names: &str, args: &[&Sort], gives: &Sort| {
            let place = |arg: &&Sort| sorts.iter().position(|sort| sort == *arg).map(|place| format!(" N{place}"));
            if let Some(args) = args.iter().map(place).collect::<Option<String>>().filter(|_| gives == result) {
                let apply = |name: &str| if args.is_empty() { name.to_owned() } else { format!("({name}{args})") };
                rules.extend(names.split(' ').map(apply));
            }
        };
        let (bool, int) = (&Sort::Bool, &Sort::Int);
        for (name, function) in self.functions() {
            add(&name, &function.params.iter().map(|param| &param.sort).collect::<Vec<_>>(), &function.result);
        }
        for sort in sorts {
            match sort {
                Sort::Bool => {
                    add("not", &[bool], bool);
                    add("and or", &[bool, bool], bool);
                }
                Sort::Int => {
                    add("+ - * total.div total.mod", &[int, int], int);
                    add("= < <=", &[int, int], bool);
                }
                Sort::BitVec(_) => {
                    add("bvnot bvneg", &[sort], sort);
                    add("bvand bvor bvxor bvadd bvsub bvmul bvudiv bvurem bvshl bvlshr", &[sort, sort], sort);
                    // A subtraction underflows where `bvult` holds.
                    add("= bvult bvule bvuaddo bvumulo", &[sort, sort], bool);
                }
                Sort::Array(keys, values) => {
                    add("select", &[sort, keys], values);
                    add("store", &[sort, keys, values], sort);
                }
                Sort::String => {
                    add("str.++", &[sort, sort], sort);
                    add("str.at", &[sort, int], sort);
                    add("str.substr", &[sort, int, int], sort);
                    add("str.replace", &[sort, sort, sort], sort);
                    add("str.len", &[sort], int);
                    add("str.indexof", &[sort, sort, int], int);
                    add("= str.contains str.prefixof str.suffixof", &[sort, sort], bool);
                }
                _ => {}
            }
            if *sort != Sort::Bool && self.template.has_conditionals {
                add("ite", &[bool, sort, sort], sort);
            }
        }
        rules
    }
}

/// Adds a sort, and those that its operators need.
fn add_sort(sorts: &mut Vec<Sort>, sort: &Sort) {
    if !sorts.contains(sort) {
        sorts.push(sort.clone());
        match sort {
            Sort::Array(keys, values) => [keys, values].into_iter().for_each(|part| add_sort(sorts, part)),
            Sort::String => add_sort(sorts, &Sort::Int),
            _ => {}
        }
    }
}

fn declarations<'a>(parameters: impl IntoIterator<Item = (Var, &'a Sort)>) -> String {
    parameters.into_iter().map(|(var, sort)| format!("({} {sort})", variable(var))).collect()
}

/// An expression with the bodies of the functions that it calls.
fn expand(expr: &Expr) -> Expr {
    let Expr::App(op, args) = expr else { return expr.clone() };
    let args: Vec<Expr> = args.iter().map(expand).collect();
    match op {
        _ if let Some(function) = op.function().filter(|function| !function.is_recursive()) => expand(&function.body)
            .substitute(&|var| match var {
                Var::Input(place) => args[place].clone(),
                _ => Expr::Var(var),
            }),
        _ => Expr::app(op.clone(), args),
    }
}
