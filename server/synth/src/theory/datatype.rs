//! Datatypes, and terms where they are values.

use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Expr, Kind, Language, Name, Node, Op, Sort, Value};

use super::catalogue::Definitions;
use super::sequence::Elements;
use super::values::{Rigor, Scale, Theory, Values};
use crate::build::{binary, unary};
use crate::order::Order;
use crate::random::{Rng, often, pick, sometimes};
use crate::table::{MAX_ARITY, Role};

/// Below this depth, a value takes the constructors that end it soonest.
const DEEP: u32 = 3;
/// How many corners of its fields each constructor shows. Pairs of corners grow with the square.
const FIELD_CORNERS: usize = 4;

#[derive(Clone)]
pub struct Constructor<'a> {
    pub name: &'a Name,
    /// A term's children have no selectors.
    pub fields: Vec<(Option<&'a Name>, &'a Sort)>,
}

impl Constructor<'_> {
    /// The test for a value being made by this constructor.
    pub fn test(&self, of: &Expr) -> Expr {
        match self.fields.is_empty() {
            true => binary(Op::Eq, of, &Expr::Const(self.of([]))),
            false => unary(Op::Is(self.name.clone()), of),
        }
    }

    pub fn of(&self, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Node(Node::new(self.name.clone(), fields.into_iter().collect_vec()))
    }

    fn nesting(&self) -> usize {
        self.fields.iter().filter(|(_, sort)| matches!(sort, Sort::Datatype(_) | Sort::Term(_))).count()
    }
}

/// None for a sort that is no datatype or term type.
pub fn constructors<'a>(language: &'a Language, sort: &Sort) -> Vec<Constructor<'a>> {
    match sort.kind() {
        Kind::Datatype(name) => {
            let all = language.datatype_named(name).into_iter().flat_map(|datatype| &datatype.constructors);
            all.map(|it| Constructor {
                name: &it.name,
                fields: it.fields.iter().map(|f| (Some(&f.name), &f.sort)).collect(),
            })
            .collect()
        }
        Kind::Term(name) => {
            let all = language.term_type_named(name).into_iter().flat_map(|at| &language.term_types[at].productions);
            all.map(|it| Constructor { name: &it.name, fields: it.children.iter().map(|sort| (None, sort)).collect() })
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Whether the sort's values are of several kinds. With fewer than three constructors it is an option or a list.
pub fn is_dynamic(language: &Language, sort: &Sort) -> bool {
    matches!(sort, Sort::Datatype(_)) && constructors(language, sort).len() > 2
}

/// A datatype with the shape of a list.
pub struct List<'a> {
    pub empty: Constructor<'a>,
    /// Its fields are an element, and then the rest.
    pub more: Constructor<'a>,
}

impl<'a> List<'a> {
    pub fn of(language: &'a Language, sort: &Sort) -> Option<List<'a>> {
        let all = constructors(language, sort).into_iter().ordered_by(|it| it.fields.len());
        let (empty, more) = all.collect_tuple()?;
        let is_list = matches!(more.fields[..], [(Some(_), first), (_, rest)] if first != sort && rest == sort);
        (empty.fields.is_empty() && is_list).then_some(List { empty, more })
    }

    pub fn element(&self) -> &'a Sort {
        self.more.fields[0].1
    }

    fn value(&self, items: Vec<Value>) -> Value {
        items.into_iter().rfold(self.empty.of([]), |rest, item| self.more.of([item, rest]))
    }

    fn values(&self, lists: Vec<Vec<Value>>) -> Vec<Value> {
        lists.into_iter().map(|items| self.value(items)).collect()
    }
}

/// The elements of a list or of a sequence.
pub fn items(list: &Value) -> Vec<Value> {
    if let Some(items) = list.as_seq() {
        return items.to_vec();
    }
    let cells = std::iter::successors(list.as_node(), |cell| cell.fields().last()?.as_node());
    cells.filter_map(|cell| cell.fields().first().cloned()).collect()
}

/// The number as a numeral, or the other way round, where the sort has a constructor for each.
fn converted(values: Values, sort: &Sort, node: &Node, rng: &mut Rng) -> Option<Value> {
    let (field, wanted) = match node.fields() {
        // With a leading zero it is the same number and another text.
        [Value::Int(number)] if sometimes(rng) => (Value::String(format!("0{number}").into()), Sort::String),
        [Value::Int(number)] => (Value::String(number.to_string().into()), Sort::String),
        [Value::String(text)] => (Value::Int(text.parse().ok()?), Sort::Int),
        _ => return None,
    };
    let other = constructors(values.language, sort)
        .into_iter()
        .find(|it| matches!(it.fields[..], [(_, own)] if *own == wanted));
    Some(other?.of([field]))
}

fn with_field(node: &Node, place: usize, value: Value) -> Value {
    let mut fields = node.fields().to_vec();
    fields[place] = value;
    Value::Node(Node::new(node.constructor().clone(), fields))
}

fn made_by<'a>(language: &'a Language, sort: &Sort, node: &Node) -> Option<Constructor<'a>> {
    constructors(language, sort).into_iter().find(|constructor| constructor.name == node.constructor())
}

pub struct Datatypes;

impl Datatypes {
    /// Each constructor with the first of its fields' values, then each with the second, and so on.
    fn each(values: Values, sort: &Sort, of_field: impl Fn(&Sort) -> Vec<Value>) -> Vec<Value> {
        let all = constructors(values.language, sort).into_iter().ordered_by(|it| (it.nesting(), it.fields.len()));
        let all = all.collect_vec();
        let usable = all.iter().filter(|it| values.depth == 0 || it.nesting() == all[0].nesting());
        let lists = usable.map(|constructor| {
            let fields = constructor.fields.iter().map(|(_, sort)| of_field(sort)).collect_vec();
            let count =
                if fields.iter().any(Vec::is_empty) { 0 } else { fields.iter().map(Vec::len).max().unwrap_or(1) };
            let value = |place: usize| constructor.of(fields.iter().map(|field| field[place % field.len()].clone()));
            (0..count).map(value).enumerate().collect_vec()
        });
        lists.flatten().ordered_by(|(place, _)| *place).map(|(_, value)| value).collect()
    }
}

impl Theory for Datatypes {
    fn draw(&self, values: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        if let Some(list) = List::of(values.language, sort) {
            let items =
                if values.depth > DEEP { Vec::new() } else { Elements(values, list.element()).draw(scale, rng)? };
            return Some(list.value(items));
        }
        let mut all = constructors(values.language, sort);
        let least = all.iter().map(Constructor::nesting).min()?;
        if rng.random_range(0..=DEEP) < values.depth {
            all.retain(|constructor| constructor.nesting() == least);
        }
        let constructor = pick(&all, rng)?;
        let fields = constructor.fields.iter().map(|(_, sort)| values.inner().draw(sort, scale, rng));
        Some(constructor.of(fields.collect::<Option<Vec<_>>>()?))
    }

    fn corners(&self, values: Values, sort: &Sort) -> Vec<Value> {
        match List::of(values.language, sort) {
            Some(list) if values.depth >= DEEP => vec![list.value(Vec::new())],
            Some(list) => list.values(Elements(values, list.element()).corners()),
            None => Self::each(values, sort, |field| {
                values.inner().corners(field).into_iter().take(FIELD_CORNERS).collect()
            }),
        }
    }

    fn sweep(&self, values: Values, sort: &Sort, rigor: Rigor) -> Vec<Value> {
        match List::of(values.language, sort) {
            _ if values.depth >= DEEP - 1 => self.corners(values, sort),
            Some(list) => list.values(Elements(values, list.element()).sweep(rigor)),
            None => Self::each(values, sort, |field| match field {
                Sort::Datatype(_) | Sort::Term(_) => values.inner().corners(field),
                _ => values.inner().sweep(field, rigor),
            }),
        }
    }

    fn all(&self, values: Values, sort: &Sort, most: usize) -> Option<Vec<Value>> {
        let mut all = Vec::new();
        for constructor in constructors(values.language, sort) {
            (values.depth < DEEP).then_some(())?;
            let fields = constructor.fields.iter().map(|(_, sort)| values.inner().all(sort, most));
            let tuples = fields.collect::<Option<Vec<_>>>()?.into_iter().multi_cartesian_product();
            all.extend(tuples.take(most + 1).map(|fields| constructor.of(fields)));
        }
        Some(all)
    }

    fn near(&self, values: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        if let Some(list) = List::of(values.language, sort) {
            return Some(list.value(Elements(values, list.element()).near(&items(value), rng)?));
        }
        let node = value.as_node()?;
        let fields = made_by(values.language, sort, node)?.fields;
        if fields.is_empty() || sometimes(rng) {
            return converted(values, sort, node, rng).filter(|_| often(rng)).or_else(|| values.any(sort, rng));
        }
        let place = rng.random_range(0..fields.len());
        Some(with_field(node, place, values.inner().near(fields[place].1, node.fields().get(place)?, rng)?))
    }

    fn simpler(&self, values: Values, sort: &Sort, value: &Value) -> Vec<Value> {
        if let Some(list) = List::of(values.language, sort) {
            return list.values(Elements(values, list.element()).simpler(&items(value)));
        }
        let Some(node) = value.as_node() else { return Vec::new() };
        let sorts = made_by(values.language, sort, node).into_iter().flat_map(|it| it.fields).map(|(_, sort)| sort);
        let fields = sorts.zip(node.fields()).collect_vec();
        let alike = fields.iter().filter(|(own, _)| *own == sort).map(|(_, field)| (*field).clone());
        let changed = fields.iter().enumerate().flat_map(|(place, (sort, field))| {
            values
                .inner()
                .simpler(sort, field)
                .into_iter()
                .take(FIELD_CORNERS)
                .map(move |it| with_field(node, place, it))
        });
        alike.chain(changed).collect()
    }

    fn constants(&self, values: Values, sort: &Sort) -> Vec<(Value, usize)> {
        let nullary = constructors(values.language, sort).into_iter().filter(|it| it.fields.is_empty());
        nullary.filter(|_| matches!(sort, Sort::Datatype(_))).map(|it| (it.of([]), 1)).collect()
    }

    fn needs(&self, values: Values, sort: &Sort) -> Vec<Sort> {
        let fields = constructors(values.language, sort).into_iter().flat_map(|it| it.fields);
        let counts = List::of(values.language, sort).map(|_| Sort::Int);
        fields.filter(|(selector, _)| selector.is_some()).map(|(_, sort)| sort.clone()).chain(counts).collect()
    }

    fn operators(&self, values: Values, sort: &Sort, out: &mut Definitions) {
        if !matches!(sort, Sort::Datatype(_)) {
            return;
        }
        // Of two tests that are each other's negation the first is kept, and a pattern needs the positive one.
        for Constructor { name, fields } in
            constructors(values.language, sort).into_iter().ordered_by(|it| it.fields.is_empty())
        {
            if fields.is_empty() {
                out.idiom(1, &[sort], &Sort::Bool, &format!("(= a |{name}|)"));
                continue;
            }
            out.idiom(1, &[sort], &Sort::Bool, &format!("((_ is |{name}|) a)"));
            for (selector, field) in fields.iter().filter_map(|(selector, field)| Some(((*selector)?, *field))) {
                out.idiom(1, &[sort], field, &format!("(|{selector}| a)")).role(Role::Part);
                if field == sort {
                    out.idiom(1, &[sort], field, &format!("(|{selector}| a)")).role(Role::Step);
                }
            }
            if fields.len() <= MAX_ARITY {
                let (sorts, names) =
                    (fields.iter().map(|(_, sort)| *sort).collect_vec(), &"a b c d"[..2 * fields.len() - 1]);
                out.idiom(1, &sorts, sort, &format!("(|{name}| {names})")).role(Role::Build);
            }
        }
        out.ops(1, &[sort, sort], &Sort::Bool, "=");
    }
}
