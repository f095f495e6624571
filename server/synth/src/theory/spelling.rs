//! The ways in which a datatype of several kinds can say one thing.

use dashu_int::IBig;
use itertools::Itertools;
use semlens_language::{Name, Sort, Value};

use super::datatype::constructors;
use super::values::Values;

/// Texts that stand for what another text stands for, or for a value of another kind.
const ALIASES: [&str; 6] = ["false", "00", "-0", "01", "-01", "2"];

/// What a language that converts its values may take one for.
pub struct Reading {
    kind: Name,
    number: Option<IBig>,
    text: String,
}

impl Reading {
    fn of(kind: &Name, field: Option<&Value>) -> Reading {
        let text = match field {
            Some(Value::String(text)) => text.to_string(),
            Some(other) => other.infix(),
            None => kind.to_string(),
        };
        let number = match field {
            Some(Value::Bool(truth)) => Some(u8::from(*truth).into()),
            Some(_) if !text.is_empty() => text.parse().ok(),
            _ => Some(IBig::ZERO),
        };
        Reading { kind: kind.clone(), number, text }
    }

    /// The two kinds, how the numbers compare, and how the texts do.
    pub fn likeness(&self, other: &Reading) -> impl std::hash::Hash + Eq + use<> {
        let numbers = self.number.as_ref().zip(other.number.as_ref()).map(|(one, other)| one.cmp(other));
        (self.kind.clone(), other.kind.clone(), numbers, self.text.cmp(&other.text))
    }
}

/// Each constructor around the corners of its one field, around the `constants` and, if the field is a text, around
/// the names of the other values. None for a sort whose constructors do not hold values of different sorts.
pub fn spellings(values: Values, sort: &Sort, constants: &[Value]) -> Vec<(Value, Reading)> {
    let all = constructors(values.language, sort);
    let is_plain = |field: &Sort| !matches!(field, Sort::Datatype(_) | Sort::Term(_));
    let boxes = all.iter().filter_map(|it| Some((it, it.fields.iter().exactly_one().ok()?.1)));
    let boxes = boxes.filter(|(_, field)| is_plain(field)).collect_vec();
    if !matches!(sort, Sort::Datatype(_)) || boxes.iter().map(|(_, field)| field).all_equal() {
        return Vec::new();
    }
    let bare = all.iter().filter(|it| it.fields.is_empty());
    let names = bare.clone().map(|it| it.name.to_string()).chain(ALIASES.map(String::from));
    let given = constants.iter().flat_map(|it| it.as_node().map_or(std::slice::from_ref(it), |node| node.fields()));
    let known = given.cloned().chain(names.map(|name| Value::String(name.into()))).collect_vec();
    let filled = boxes.iter().flat_map(|(constructor, field)| {
        let known = known.iter().filter(|value| values.sort_of(value).as_ref() == Some(field)).cloned();
        let contents = values.corners(field).into_iter().chain(known).unique();
        contents.map(|content| (constructor.of([content.clone()]), Reading::of(constructor.name, Some(&content))))
    });
    bare.map(|it| (it.of([]), Reading::of(it.name, None))).chain(filled).collect()
}
