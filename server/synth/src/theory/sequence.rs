use rand::Rng as _;
use semlens_language::{Kind, Sort, Value};

use super::catalogue::Definitions;
use super::values::{Rigor, Scale, Theory, Values};
use crate::random::{Rng, often, sometimes};
use crate::table::Role;

/// Past these, a list may be cut.
const LENGTHS: [usize; 3] = [33, 65, 101];

/// Draws the elements of sequences, and of datatypes that are lists.
pub struct Elements<'a>(pub Values<'a>, pub &'a Sort);

impl Elements<'_> {
    pub fn draw(&self, scale: Scale, rng: &mut Rng) -> Option<Vec<Value>> {
        // A stack machine needs three to five elements to do anything, and fewer to fail.
        let longest = if scale == Scale::Huge { 24 } else { 6 / (1 + self.0.depth as usize) };
        let length = rng.random_range(0..=longest).max(rng.random_range(0..=longest * 2 / 3));
        let element = |_| self.0.inner().draw(self.1, if often(rng) { scale } else { Scale::Tiny }, rng);
        (0..length).map(element).collect()
    }

    pub fn corners(&self) -> Vec<Vec<Value>> {
        let corners = self.0.inner().corners(self.1);
        let shapes: [&[usize]; 7] = [&[], &[1], &[0], &[1, 1], &[3, 2], &[0, 1, 3], &[5, 3, 2, 1, 3]];
        let list = |shape: &[usize]| shape.iter().filter_map(|&it| corners.iter().cycle().nth(it).cloned()).collect();
        shapes.map(list).into()
    }

    /// Every short length and some long ones, and each swept element in some place.
    pub fn sweep(&self, rigor: Rigor) -> Vec<Vec<Value>> {
        let elements = self.0.inner().sweep(self.1, rigor);
        let from = |start: usize, length: usize| elements.iter().cycle().skip(start).take(length).cloned().collect();
        let lengths = (1..=20).chain(LENGTHS).map(|length| from(0, length));
        lengths.chain((0..elements.len()).step_by(3).map(|start| from(start, 3))).collect()
    }

    pub fn near(&self, list: &[Value], rng: &mut Rng) -> Option<Vec<Value>> {
        let (mut list, inner) = (list.to_vec(), self.0.inner());
        // The first places are the top of a stack.
        let place = rng.random_range(0..=list.len()).min(rng.random_range(0..=list.len()));
        if place == list.len() || sometimes(rng) {
            list.insert(place, inner.child(self.1, rng)?);
        } else if sometimes(rng) {
            list.remove(place);
        } else if sometimes(rng) {
            list[place] = list[rng.random_range(0..list.len())].clone();
        } else {
            list[place] =
                if rng.random() { inner.near(self.1, &list[place], rng)? } else { inner.child(self.1, rng)? };
        }
        Some(list)
    }

    pub fn simpler(&self, list: &[Value]) -> Vec<Vec<Value>> {
        /// Longer lists are halved first.
        const SINGLY: usize = 12;
        let (front, back) = list.split_at(list.len() / 2);
        let with = |place: usize, new: &[Value]| [&list[..place], new, &list[place + 1..]].concat();
        let places = 0..list.len().min(SINGLY);
        let changed = places.clone().flat_map(|place| {
            self.0.inner().simpler(self.1, &list[place]).into_iter().take(2).map(move |new| with(place, &[new]))
        });
        let shorter = places.map(|place| with(place, &[]));
        [Vec::new(), front.to_vec(), back.to_vec()].into_iter().chain(shorter).chain(changed).collect()
    }
}

pub struct Sequences;

fn element(sort: &Sort) -> &Sort {
    if let Kind::Seq(element) = sort.kind() { element } else { sort }
}

fn sequences(sort: &Sort, lists: Vec<Vec<Value>>) -> Vec<Value> {
    lists.into_iter().map(|list| Value::seq(element(sort), list)).collect()
}

impl Theory for Sequences {
    fn draw(&self, values: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        Some(Value::seq(element(sort), Elements(values, element(sort)).draw(scale, rng)?))
    }

    fn corners(&self, values: Values, sort: &Sort) -> Vec<Value> {
        sequences(sort, Elements(values, element(sort)).corners())
    }

    fn sweep(&self, values: Values, sort: &Sort, rigor: Rigor) -> Vec<Value> {
        sequences(sort, Elements(values, element(sort)).sweep(rigor))
    }

    fn near(&self, values: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        Some(Value::seq(element(sort), Elements(values, element(sort)).near(value.as_seq()?, rng)?))
    }

    fn simpler(&self, values: Values, sort: &Sort, value: &Value) -> Vec<Value> {
        sequences(sort, Elements(values, element(sort)).simpler(value.as_seq().unwrap_or_default()))
    }

    fn constants(&self, _: Values, sort: &Sort) -> Vec<(Value, usize)> {
        vec![(Value::seq(element(sort), []), 1)]
    }

    fn needs(&self, _: Values, sort: &Sort) -> Vec<Sort> {
        vec![element(sort).clone(), Sort::Int]
    }

    fn operators(&self, _: Values, list: &Sort, out: &mut Definitions) {
        let (item, int, truth) = (element(list), &Sort::Int, &Sort::Bool);
        out.idiom(1, &[list], int, "(seq.len a)").role(Role::Part);
        // A stack has its top at either end.
        for (depth, cost) in [(0, 1), (1, 2), (2, 2)] {
            let count = depth + 1;
            out.idiom(cost, &[list], item, &format!("(seq.nth a {depth})")).role(Role::Part);
            out.idiom(cost, &[list], item, &format!("(seq.nth a (- (seq.len a) {count}))")).role(Role::Part);
            for rest in [count, 0].map(|start| format!("(seq.extract a {start} (- (seq.len a) {count}))")) {
                out.idiom(cost, &[list], list, &rest);
                if depth == 0 {
                    out.idiom(cost, &[list], list, &rest).role(Role::Step);
                }
            }
        }
        out.ops(1, &[list, int], item, "seq.nth");
        out.ops(1, &[item], list, "seq.unit");
        out.ops(1, &[list, list], list, "seq.++");
        out.ops(1, &[list, list], truth, "= seq.contains seq.prefixof seq.suffixof");
        out.idiom(1, &[list, item], truth, "(seq.contains a (seq.unit b))");
        out.idiom(1, &[list, item], int, "(seq.indexof a (seq.unit b) 0)");
        out.idiom(1, &[list, int], list, "(seq.extract a 0 b)");
        out.idiom(1, &[list, int], list, "(seq.extract a b (seq.len a))");
        out.ops(1, &[list, int, int], list, "seq.extract");
        out.idiom(2, &[list, list], int, "(seq.indexof a b 0)");
        out.ops(2, &[list, list, list], list, "seq.replace");
        out.idiom(2, &[item, list], list, "(seq.++ (seq.unit a) b)").role(Role::Build);
        out.idiom(2, &[list, item], list, "(seq.++ a (seq.unit b))").role(Role::Build);
    }
}
