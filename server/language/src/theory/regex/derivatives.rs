//! Matches and compares regular expressions by Brzozowski derivatives.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::theory::datatype::MAX_NODE_DEPTH;
use crate::theory::string::{MAX_CODE, only_char};
use crate::{NoValue, Node, Value};

/// Complements and counted loops can have exponentially many derivatives.
const MAX_STEPS: usize = 1 << 21;

pub(in crate::theory) fn same_language(left: &Node, right: &Node) -> Result<bool, NoValue> {
    let mut regex = Regex::new(left)?;
    let start = (regex.root, regex.read(right)?);
    // One code point from each stretch of the alphabet that no range divides.
    let mut letters = BTreeSet::from([0]);
    for (form, _) in &regex.forms {
        if let Form::Range(low, high) = *form {
            letters.extend([low, high + 1].into_iter().filter(|letter| *letter <= MAX_CODE));
        }
    }
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    while let Some((left, right)) = pending.pop() {
        if regex.is_nullable(left) != regex.is_nullable(right) {
            return Ok(false);
        }
        for &letter in &letters {
            let next = (regex.derive(left, letter)?, regex.derive(right, letter)?);
            if next.0 != next.1 && seen.insert(next) {
                pending.push(next);
            }
        }
    }
    Ok(true)
}

/// A place in `Regex::forms`.
type Id = usize;

const NOTHING: Id = 0;
const EMPTY: Id = 1;
const ANYTHING: Id = 2;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Form {
    Empty,
    Range(u32, u32),
    Concat(Id, Id),
    Union(Vec<Id>),
    Not(Id),
    /// The least and the most repetitions.
    Loop(Id, u32, Option<u32>),
}

/// A regular expression with the derivatives met so far, each kept once.
pub(in crate::theory) struct Regex {
    /// Each form, and whether it accepts the empty string.
    forms: Vec<(Form, bool)>,
    ids: FxHashMap<Form, Id>,
    derivatives: FxHashMap<(Id, u32), Id>,
    steps: usize,
    depth: usize,
    root: Id,
}

impl Regex {
    pub(in crate::theory) fn new(node: &Node) -> Result<Regex, NoValue> {
        let (ids, derivatives) = Default::default();
        let mut regex = Regex { forms: Vec::new(), ids, derivatives, steps: 0, depth: 0, root: NOTHING };
        for form in [Form::Union(Vec::new()), Form::Empty, Form::Not(NOTHING)] {
            regex.intern(form);
        }
        regex.root = regex.read(node)?;
        Ok(regex)
    }

    pub(in crate::theory) fn accepts(&mut self, text: &str) -> Result<bool, NoValue> {
        let rest = text.chars().try_fold(self.root, |rest, letter| self.derive(rest, letter.into()))?;
        Ok(self.is_nullable(rest))
    }

    /// The byte range of the leftmost shortest match.
    pub(in crate::theory) fn first(&mut self, text: &str) -> Result<Option<(usize, usize)>, NoValue> {
        if self.is_nullable(self.root) { Ok(Some((0, 0))) } else { self.next_match(text, 0) }
    }

    /// The byte ranges of the shortest matches that are not empty, from left to right.
    pub(in crate::theory) fn all(&mut self, text: &str) -> Result<Vec<(usize, usize)>, NoValue> {
        let mut found: Vec<(usize, usize)> = Vec::new();
        while let Some(next) = self.next_match(text, found.last().map_or(0, |last| last.1))? {
            found.push(next);
        }
        Ok(found)
    }

    fn next_match(&mut self, text: &str, from: usize) -> Result<Option<(usize, usize)>, NoValue> {
        for start in text[from..].char_indices().map(|(offset, _)| from + offset) {
            let mut rest = self.root;
            for (offset, letter) in text[start..].char_indices() {
                rest = self.derive(rest, letter.into())?;
                if self.is_nullable(rest) {
                    return Ok(Some((start, start + offset + letter.len_utf8())));
                } else if rest == NOTHING {
                    break;
                }
            }
        }
        Ok(None)
    }

    fn read(&mut self, node: &Node) -> Result<Id, NoValue> {
        let mut parts = Vec::new();
        for operand in node.fields().iter().filter_map(Value::as_node) {
            parts.push(self.read(operand)?);
        }
        self.combine(node, parts)
    }

    fn combine(&mut self, node: &Node, parts: Vec<Id>) -> Result<Id, NoValue> {
        let index = |value: &Value| value.as_int().and_then(|index| index.try_into().ok()).ok_or(NoValue::Unspecified);
        Ok(match (&**node.constructor(), node.fields(), &*parts) {
            ("re.none", ..) => NOTHING,
            ("re.all", ..) => ANYTHING,
            ("re.allchar", ..) => self.intern(Form::Range(0, char::MAX.into())),
            ("str.to_re", [Value::String(word)], _) => word.chars().rev().fold(EMPTY, |rest, letter| {
                let letter = self.intern(Form::Range(letter.into(), letter.into()));
                self.concat(letter, rest)
            }),
            ("re.range", [Value::String(low), Value::String(high)], _) => match (only_char(low), only_char(high)) {
                (Some(low), Some(high)) => self.intern(Form::Range(low.into(), high.into())),
                _ => NOTHING,
            },
            ("re.++", ..) => parts.iter().rev().fold(EMPTY, |rest, &part| self.concat(part, rest)),
            ("re.union", ..) => self.union(&parts),
            ("re.inter", ..) => {
                let outside: Vec<Id> = parts.iter().map(|&part| self.not(part)).collect();
                self.neither(&outside)
            }
            ("re.diff", _, [kept, removed @ ..]) => {
                let outside = [&[self.not(*kept)], removed].concat();
                self.neither(&outside)
            }
            ("re.comp", _, &[only]) => self.not(only),
            ("re.*", _, &[only]) => self.repeat(only, 0, None),
            ("re.+", _, &[only]) => self.repeat(only, 1, None),
            ("re.opt", _, &[only]) => self.union(&[EMPTY, only]),
            ("re.^", [_, times], &[only]) => self.repeat(only, index(times)?, Some(index(times)?)),
            ("re.loop", [_, least, most], &[only]) => self.repeat(only, index(least)?, Some(index(most)?)),
            _ => return Err(NoValue::Unspecified),
        })
    }

    /// What may follow `letter` in a string that `id` accepts.
    fn derive(&mut self, id: Id, letter: u32) -> Result<Id, NoValue> {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.depth > MAX_NODE_DEPTH as usize {
            return Err(NoValue::TooLarge);
        }
        if let Some(&known) = self.derivatives.get(&(id, letter)) {
            return Ok(known);
        }
        self.depth += 1;
        let derivative = match self.forms[id].0.clone() {
            Form::Range(low, high) if (low..=high).contains(&letter) => EMPTY,
            Form::Empty | Form::Range(..) => NOTHING,
            Form::Concat(head, tail) => {
                let in_head = self.derive(head, letter)?;
                let in_tail = if self.is_nullable(head) { self.derive(tail, letter)? } else { NOTHING };
                let in_head = self.concat(in_head, tail);
                self.union(&[in_head, in_tail])
            }
            Form::Union(mut parts) => {
                for part in &mut parts {
                    *part = self.derive(*part, letter)?;
                }
                self.union(&parts)
            }
            Form::Not(inner) => {
                let inner = self.derive(inner, letter)?;
                self.not(inner)
            }
            Form::Loop(body, least, most) => {
                let head = self.derive(body, letter)?;
                let tail = self.repeat(body, least.saturating_sub(1), most.map(|most| most - 1));
                self.concat(head, tail)
            }
        };
        self.depth -= 1;
        self.derivatives.insert((id, letter), derivative);
        Ok(derivative)
    }

    fn is_nullable(&self, id: Id) -> bool {
        self.forms[id].1
    }

    fn intern(&mut self, form: Form) -> Id {
        if let Some(&id) = self.ids.get(&form) {
            return id;
        }
        let nullable = match &form {
            Form::Empty => true,
            Form::Range(..) => false,
            Form::Concat(head, tail) => self.is_nullable(*head) && self.is_nullable(*tail),
            Form::Union(parts) => parts.iter().any(|&part| self.is_nullable(part)),
            Form::Not(inner) => !self.is_nullable(*inner),
            Form::Loop(body, least, _) => *least == 0 || self.is_nullable(*body),
        };
        self.ids.insert(form.clone(), self.forms.len());
        self.forms.push((form, nullable));
        self.forms.len() - 1
    }

    fn concat(&mut self, head: Id, tail: Id) -> Id {
        match (head, tail) {
            (NOTHING, _) | (_, NOTHING) => NOTHING,
            (EMPTY, other) | (other, EMPTY) => other,
            _ => self.intern(Form::Concat(head, tail)),
        }
    }

    /// Flat, sorted and without repeats, which keeps the number of derivatives finite.
    fn union(&mut self, parts: &[Id]) -> Id {
        let mut flat = BTreeSet::new();
        for &part in parts {
            match &self.forms[part].0 {
                Form::Union(inner) => flat.extend(inner),
                _ => flat.extend([part]),
            }
        }
        self.steps += flat.len();
        match flat.first() {
            _ if flat.contains(&ANYTHING) => ANYTHING,
            Some(&only) if flat.len() == 1 => only,
            _ => self.intern(Form::Union(flat.into_iter().collect())),
        }
    }

    fn not(&mut self, id: Id) -> Id {
        if let Form::Not(inner) = self.forms[id].0 { inner } else { self.intern(Form::Not(id)) }
    }

    fn neither(&mut self, parts: &[Id]) -> Id {
        let union = self.union(parts);
        self.not(union)
    }

    fn repeat(&mut self, body: Id, least: u32, most: Option<u32>) -> Id {
        match most {
            Some(most) if most < least => NOTHING,
            Some(0) => EMPTY,
            _ => self.intern(Form::Loop(body, least, most)),
        }
    }
}
