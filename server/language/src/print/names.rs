//! Readable names for the variables of a rule.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Clause, Expr, Language, Name, Op, Param, Relation, RelationId, Rule, RuleId, Run, Sort, Step, Value, Var, helpers,
};

/// Names for the results of single runs. It leaves out letters that look like digits or usually mean other things.
const LETTERS: &str = "abcdefghpq";

/// The names that a rule's variables are printed with. None captures a name that the rule can refer to.
///
/// A run has the same names in every clause, and they follow the order of the children: `a` and `x_1` are from
/// `t1`, and `b` and `x_2` from `t2`, whichever ran first and whether or not the other ran.
#[derive(Clone, Debug)]
pub struct Names {
    subject: Name,
    inputs: Vec<Name>,
    children: Vec<Name>,
    /// By clause, then by local.
    locals: Vec<Vec<Name>>,
    taken: Taken,
}

/// What makes runs in different clauses the same run: the child (or past them the subject, then any built term), the
/// relation, and how many such runs came before.
type RunKey = (usize, RelationId, usize);

impl Names {
    pub fn new(language: &Language, id: RuleId, rule: &Rule) -> Names {
        let relation = language.relation(id.relation);
        let mut taken = Taken(declared(language, relation, rule));
        taken.0.extend(rule.functions().iter().map(|function| function.name.clone()));
        let written = rule.clauses.iter().flat_map(|clause| &clause.locals).map(|local| &local.name);
        let written: FxHashSet<Name> =
            written.filter(|name| !name.is_empty() && taken.is_free(name)).cloned().collect();
        taken.0.extend(written.iter().cloned());

        let children = name_children(&language.production(id).children, &mut taken);
        let runs = name_runs(language, &language.production(id).children, rule, &mut taken);
        let locals =
            rule.clauses.iter().map(|clause| name_locals(relation, clause, written.clone(), &runs, taken.clone()));
        Names {
            subject: relation.params[relation.subject].name.clone(),
            inputs: relation.input_params().map(|param| param.name.clone()).collect(),
            children,
            locals: locals.collect(),
            taken,
        }
    }

    /// The names that a further variable may not have.
    pub(super) fn taken(&self) -> &FxHashSet<Name> {
        &self.taken.0
    }

    /// The variables of the rule's pattern.
    pub fn children(&self) -> &[Name] {
        &self.children
    }

    /// The name of a variable of the clause at this place in the rule.
    pub fn var(&self, clause: usize, var: Var) -> Name {
        match var {
            Var::Input(place) => &self.inputs[place],
            Var::Child(place) => &self.children[place],
            Var::Subject => &self.subject,
            Var::Local(place) => &self.locals[clause][place],
        }
        .clone()
    }
}

impl Relation {
    /// The place of the input that an output is named as the new value of: `x` for `x_out` or `rx`, and `x0` for `x1`.
    ///
    /// It serves to choose names and words. What is state shows only in how the terms behave.
    pub fn input_updated_by(&self, output: usize) -> Option<usize> {
        let output = &self.params[self.outputs[output]];
        let decorates = |rest: &str| {
            let word = rest.trim_matches(['_', '-', '.', '\'', '!']).trim_end_matches(|c: char| c.is_ascii_digit());
            ["", "r", "o", "p", "out", "new", "next", "post", "res", "prime"].contains(&&*word.to_ascii_lowercase())
        };
        let candidates = self.input_params().enumerate().filter_map(|(place, input)| {
            let stem = input.name.strip_suffix("_in").unwrap_or(&input.name);
            let rests = [output.name.strip_prefix(stem), output.name.strip_suffix(stem)];
            (input.sort == output.sort && rests.into_iter().flatten().any(decorates)).then_some((stem.len(), place))
        });
        candidates.max().map(|(_, place)| place).or_else(|| {
            let is_kin =
                |param: &Param| param.sort == output.sort && unnumbered(&param.name) == unnumbered(&output.name);
            let place = self.input_params().position(is_kin)?;
            (self.params.iter().filter(|param| is_kin(param)).count() == 2).then_some(place)
        })
    }
}

fn unnumbered(name: &str) -> &str {
    Some(name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'))
        .filter(|stem| !stem.is_empty())
        .unwrap_or(name)
}

#[derive(Clone, Debug)]
struct Taken(FxHashSet<Name>);

impl Taken {
    fn is_free(&self, name: &str) -> bool {
        !self.0.contains(name)
    }

    /// Takes the first group of names of which all are free, if there is one.
    fn first_free(&mut self, groups: impl IntoIterator<Item = Vec<String>>) -> Option<Vec<Name>> {
        let group = groups.into_iter().find(|group| group.iter().all(|name| self.is_free(name)))?;
        let names: Vec<Name> = group.into_iter().map(Name::from).collect();
        self.0.extend(names.iter().cloned());
        Some(names)
    }
}

/// Operators are not listed: the name of a run or a child is one letter or has a number, and none of theirs is.
///
/// Nor are the productions, relations and term types that the rule does not mention, or printing all rules would take
/// quadratic time.
fn declared(language: &Language, relation: &Relation, rule: &Rule) -> FxHashSet<Name> {
    let mut names: FxHashSet<Name> = relation.params.iter().map(|param| param.name.clone()).collect();
    names.extend(language.function_and_datatype_names());
    let called = rule.clauses.iter().flat_map(Clause::runs).map(|run| language.relation(run.relation));
    for relation in called.chain([relation]) {
        names.insert(relation.name.clone());
        names.extend(language.term_types.get(relation.term_type).map(|term_type| term_type.name.clone()));
    }
    for expr in rule.clauses.iter().flat_map(Clause::exprs) {
        expr.walk(&mut |part| match part {
            Expr::App(Op::Construct(name) | Op::Is(name) | Op::Field { constructor: name, .. }, _) => {
                names.insert(name.clone());
            }
            Expr::Const(value) => constructors(value, &mut names),
            _ => {}
        });
    }
    names
}

fn constructors(value: &Value, names: &mut FxHashSet<Name>) {
    match value {
        Value::Node(node) => {
            names.insert(node.constructor().clone());
            node.fields().iter().for_each(|field| constructors(field, names));
        }
        Value::Array(array) => {
            let cells = array.entries().iter().flat_map(|(key, cell)| [key, cell]);
            cells.chain([array.default_value()]).for_each(|part| constructors(part, names));
        }
        _ => {}
    }
}

/// Subterms are `t1`, `t2` and values `v1`, `v2`; a lone value is `n` or `v`.
fn name_children(children: &[Sort], taken: &mut Taken) -> Vec<Name> {
    let (terms, values): (Vec<usize>, Vec<usize>) =
        (0..children.len()).partition(|&place| matches!(children[place], Sort::Term(_)));
    let lone = match values.as_slice() {
        [place] if children[*place] == Sort::Int => &["n", "v", "k"][..],
        [_] => &["v", "k"],
        _ => &[],
    };
    let mut series = |lone: &[&str], stems: [&str; 2], count: usize| {
        let stems = stems.map(String::from).into_iter().chain((1..).map(|number| format!("{}{number}_", stems[0])));
        let groups = stems.map(|stem| (1..=count).map(|number| format!("{stem}{number}")).collect());
        taken.first_free(lone.iter().map(|name| vec![name.to_string()]).chain(groups)).unwrap_or_default()
    };
    let names = series(&[], ["t", "e"], terms.len()).into_iter().chain(series(lone, ["v", "k"], values.len()));
    let mut placed: Vec<(usize, Name)> = terms.into_iter().chain(values).zip(names).collect();
    placed.sort();
    placed.into_iter().map(|(_, name)| name).collect()
}

fn keyed_runs(clause: &Clause) -> impl Iterator<Item = (RunKey, &Run)> {
    let mut seen: FxHashMap<(usize, RelationId), usize> = FxHashMap::default();
    clause.steps.iter().filter_map(move |step| {
        let Step::Run(run) = step else { return None };
        let term = match run.term {
            Expr::Var(Var::Child(place)) => place,
            Expr::Var(Var::Subject) => usize::MAX - 1,
            _ => usize::MAX,
        };
        let count = seen.entry((term, run.relation)).or_default();
        *count += 1;
        Some(((term, run.relation, *count), run))
    })
}

/// The first run of the `k`th subterm has the `k`th letter and number. Other runs have those past the subterms'.
fn name_runs(language: &Language, children: &[Sort], rule: &Rule, taken: &mut Taken) -> FxHashMap<RunKey, Vec<Name>> {
    let terms: Vec<usize> = (0..children.len()).filter(|&place| matches!(children[place], Sort::Term(_))).collect();
    let own = |(term, _, count): RunKey| terms.binary_search(&term).ok().filter(|_| count == 1);
    let keys: BTreeSet<RunKey> = rule.clauses.iter().flat_map(keyed_runs).map(|(key, _)| key).collect();
    let mut runs: Vec<(RunKey, Stems)> =
        keys.into_iter().map(|key| (key, Stems::new(language.relation(key.1)))).collect();
    runs.sort_by_key(|(key, _)| own(*key).is_none());
    // All have letters or none has, for in `c + b` no one would take `c` to be from the first subterm.
    let has_letters = runs.iter().all(|(key, stems)| {
        own(*key)
            .is_none_or(|place| place < LETTERS.len() && stems.spell(place, true).iter().all(|it| taken.is_free(it)))
    });
    let named = runs.into_iter().map(|(key, stems)| {
        let groups = own(key).into_iter().chain(terms.len()..).map(|place| stems.spell(place, has_letters));
        (key, taken.first_free(groups).unwrap_or_default())
    });
    named.collect()
}

/// What the names for the outputs of a run are made of: a stem to number, and what may follow a letter instead.
struct Stems(Vec<(String, Option<String>)>);

impl Stems {
    /// A lone result is `a`, a table such as `X_0_0 X_0_1` is `a_0_0 a_0_1`, and new state is `x_1 y_1`.
    fn new<'a>(callee: &'a Relation) -> Stems {
        let outputs: Vec<&Name> = callee.output_params().map(|param| &param.name).collect();
        let updated: Vec<Option<usize>> = (0..outputs.len()).map(|output| callee.input_updated_by(output)).collect();
        let results: Vec<usize> = (0..outputs.len()).filter(|&output| updated[output].is_none()).collect();
        let index = |output: usize| match results.len() {
            1 => "",
            _ => outputs[output].trim_start_matches(char::is_alphabetic),
        };
        let head = |output: usize| outputs[output].strip_suffix(index(output));
        let is_indexed = |output: usize| !index(output).is_empty() && head(output) == head(results[0]);
        let is_table = results.iter().all(|&output| is_indexed(output))
            && are_distinct(results.iter().map(|&output| index(output)));
        let short = |output: usize| match updated[output] {
            Some(input) => callee.params[callee.inputs[input]].name.trim_end_matches("_in"),
            None => outputs[output].trim_end_matches("_out"),
        };
        let choices: [&dyn Fn(usize) -> &'a str; 2] = [&|output| unnumbered(short(output)), &short];
        let stem = choices.into_iter().find(|stem| are_distinct((0..outputs.len()).map(stem)));
        let stems = (0..outputs.len()).map(|output| {
            let has_letter = updated[output].is_none() && (results.len() == 1 || is_table);
            (stem.map_or(&**outputs[output], |stem| stem(output)).into(), has_letter.then(|| index(output).into()))
        });
        Stems(stems.collect())
    }

    fn spell(&self, place: usize, has_letters: bool) -> Vec<String> {
        let spell = |letter: Option<char>| -> Vec<String> {
            let names = self.0.iter().map(|(stem, index)| match (letter, index) {
                (Some(letter), Some(index)) => format!("{letter}{index}"),
                _ => format!("{stem}_{}", place + 1),
            });
            names.collect()
        };
        let lettered = spell(LETTERS.chars().nth(place).filter(|_| has_letters));
        if are_distinct(lettered.iter().map(String::as_str)) { lettered } else { spell(None) }
    }
}

fn are_distinct<'a>(mut names: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = FxHashSet::default();
    names.all(|name| seen.insert(name))
}

/// A word for what a local holds, going by how it is used, or else by how it is computed.
fn role(clause: &Clause, local: usize, value: &Expr) -> String {
    let mut used_as = None;
    for expr in clause.exprs() {
        expr.walk(&mut |part| match part {
            Expr::App(op, args) if args.get(1) == Some(&Expr::Var(Var::Local(local))) => match op {
                Op::Select | Op::Store => used_as = Some("address"),
                Op::BvShl | Op::BvLshr | Op::BvAshr => used_as = Some("count"),
                _ => {}
            },
            _ => {}
        });
    }
    let op = if let Expr::App(op, _) = value { Some(op) } else { None };
    let word = match (used_as, op) {
        (Some(word), _) => word,
        (_, Some(op)) if let Some(function) = op.function() => return format!("the_{}", function.name),
        (_, Some(Op::Field { selector, .. })) => return format!("the_{selector}"),
        _ if clause.locals[local].sort == Sort::Bool => "test",
        _ => {
            match op.and_then(Op::theory_name).unwrap_or_default().trim_start_matches("bv").trim_start_matches("fp.") {
                "+" | "add" => "sum",
                "-" | "sub" => "difference",
                "*" | "mul" => "product",
                "/" | "div" | "udiv" | "sdiv" => "quotient",
                "mod" | "rem" | "urem" | "srem" | "smod" => "remainder",
                "shl" | "lshr" | "ashr" => "shifted",
                "and" | "or" | "xor" | "not" | "extract" | "concat" => "bits",
                "zero_extend" | "sign_extend" => "wide",
                "select" | "seq.nth" => "cell",
                "str.len" | "seq.len" => "length",
                _ => "value",
            }
        }
    };
    word.into()
}

/// `unused` holds the written names that capture nothing; each goes to the first local that has it.
fn name_locals(
    relation: &Relation,
    clause: &Clause,
    mut unused: FxHashSet<Name>,
    runs: &FxHashMap<RunKey, Vec<Name>>,
    mut taken: Taken,
) -> Vec<Name> {
    let mut names: Vec<Option<Name>> = clause.locals.iter().map(|local| unused.take(&local.name)).collect();
    for step in &clause.steps {
        let Step::Bind(local, value) = step else { continue };
        match clause.outputs.iter().position(|output| *output == Expr::Var(Var::Local(*local))) {
            Some(output) => names[*local] = Some(relation.params[relation.outputs[output]].name.clone()),
            None if names[*local].is_none() => {
                let name = helpers::unused(&role(clause, *local, value), |name| {
                    !taken.is_free(name) || Op::is_theory_name(name)
                });
                taken.0.insert(name.clone());
                names[*local] = Some(name);
            }
            None => {}
        }
    }
    for (key, run) in keyed_runs(clause) {
        for (&local, name) in run.outputs.iter().zip(&runs[&key]) {
            names[local].get_or_insert_with(|| name.clone());
        }
    }
    let unnamed = names.iter().filter(|name| name.is_none()).count();
    let spare = (1..).map(|number| Name::from(format!("tmp{number}"))).filter(|name| taken.0.insert(name.clone()));
    let mut spare = spare.take(unnamed);
    names.into_iter().filter_map(|name| name.or_else(|| spare.next())).collect()
}
