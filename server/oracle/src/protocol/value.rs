//! Reads JSON as values of known sorts, in one pass.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use dashu_int::ops::BitTest;
use semlens_language::{
    FaultKind, IBig, Kind, Language, Name, Node, Param, RoundingMode, Sort, UBig, Value, parse_real,
};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::excerpt;

const MAX_DEPTH: usize = 512;
/// Reading a number takes more than linear time.
const MAX_DIGITS: usize = 100_000;

/// What is wrong with a value, as the end of a sentence that begins with "the reply".
pub(super) struct Flaw {
    pub kind: FaultKind,
    pub text: String,
}

pub(super) fn read_value(language: &Language, sort: &Sort, json: &RawValue) -> Result<Value, Flaw> {
    let context = Context::new(language);
    context.read(json, Sorted { context: &context, sort, depth: 0 })
}

/// Reads an object with one member for each of `params` at `places`. Other members are skipped.
pub(super) fn read_record(
    language: &Language,
    params: &[Param],
    places: &[usize],
    json: &RawValue,
) -> Result<Arc<[Value]>, Flaw> {
    let context = Context::new(language);
    context.read(json, Record { context: &context, params, places })
}

struct Context<'a> {
    language: &'a Language,
    /// serde's errors carry only text, and add a position to it.
    flaw: RefCell<Option<Flaw>>,
}

impl<'a> Context<'a> {
    fn new(language: &'a Language) -> Context<'a> {
        Context { language, flaw: RefCell::new(None) }
    }

    fn read<'de, T>(&self, json: &'de RawValue, seed: impl DeserializeSeed<'de, Value = T>) -> Result<T, Flaw> {
        let mut deserializer = serde_json::Deserializer::from_str(json.get());
        deserializer.disable_recursion_limit();
        seed.deserialize(&mut deserializer).map_err(|_| {
            let text = format!("gives {} where an object of outputs by name belongs", excerpt(json.get(), 40));
            self.flaw.take().unwrap_or(Flaw { kind: FaultKind::Protocol, text })
        })
    }

    /// Keeps the first flaw, which is the innermost.
    fn fail<E: de::Error>(&self, kind: FaultKind, text: String) -> E {
        self.flaw.borrow_mut().get_or_insert(Flaw { kind, text });
        E::custom("")
    }
}

/// A string that is borrowed unless it has escapes.
#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

struct Record<'a> {
    context: &'a Context<'a>,
    params: &'a [Param],
    places: &'a [usize],
}

impl<'de> DeserializeSeed<'de> for Record<'_> {
    type Value = Arc<[Value]>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Record<'_> {
    type Value = Arc<[Value]>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let (context, count) = (self.context, self.places.len());
        let param = |index: usize| &self.params[self.places[index]];
        let mut values = vec![None; count];
        let mut expected = 0;
        while let Some(Text(name)) = members.next_key()? {
            // Members mostly come in the order of the signature.
            let Some(index) = (expected..count).chain(0..expected).find(|&index| *param(index).name == *name) else {
                members.next_value::<IgnoredAny>()?;
                continue;
            };
            let value = members.next_value_seed(Sorted { context, sort: &param(index).sort, depth: 0 });
            values[index] = Some(value.inspect_err(|_| {
                if let Some(flaw) = &mut *context.flaw.borrow_mut() {
                    flaw.text = format!("{}, in the output {name}", flaw.text);
                }
            })?);
            expected = index + 1;
        }
        match values.iter().position(Option::is_none) {
            Some(missing) => {
                Err(context.fail(FaultKind::Protocol, format!("lacks the output {}", param(missing).name)))
            }
            None => Ok(values.into_iter().map(|value| value.unwrap_or(Value::Bool(false))).collect()),
        }
    }
}

#[derive(Clone, Copy)]
struct Sorted<'a> {
    context: &'a Context<'a>,
    sort: &'a Sort,
    depth: usize,
}

impl<'a> Sorted<'a> {
    fn inner<'b>(self, sort: &'b Sort) -> Sorted<'b>
    where
        'a: 'b,
    {
        Sorted { context: self.context, sort, depth: self.depth + 1 }
    }

    fn wrong<E: de::Error>(self, found: &str) -> E {
        let wanted = match self.sort.kind() {
            Kind::Bool => "a Bool (true or false)".to_owned(),
            Kind::Int => "an Int".to_owned(),
            Kind::BitVec(width) => format!("a (_ BitVec {width}) (an integer from 0 to 2^{width} - 1)"),
            Kind::String => "a String".to_owned(),
            Kind::Array(..) => r#"an array ({"default": V, "entries": [[K, V], ...]})"#.to_owned(),
            Kind::RegLan => r#"a RegLan (["operator", operand, ...])"#.to_owned(),
            Kind::Datatype(name) | Kind::Term(name) => format!(r#"a value of {name} (["constructor", field, ...])"#),
            Kind::Float(format) => format!("a {} (its bits, an integer from 0 to 2^{} - 1)", self.sort, format.width()),
            Kind::RoundingMode => r#"a RoundingMode ("RNE", "RNA", "RTP", "RTN" or "RTZ")"#.to_owned(),
            Kind::Real => r#"a Real (an integer, or a string such as "3/4" or "0.75")"#.to_owned(),
            Kind::Seq(_) => format!("a {} ([item, ...])", self.sort),
            Kind::Uninterpreted => format!("a value of {}, which has no JSON form,", self.sort),
        };
        self.context.fail(FaultKind::Protocol, format!("gives {found} where {wanted} belongs"))
    }

    fn scalar<E: de::Error>(self, json: &str) -> Result<Value, E> {
        let text = || serde_json::from_str(json).ok().map(|Text(text)| text);
        let bits = |width: u32| UBig::try_from(integer(json)?).ok().filter(|bits| bits.bit_len() <= width as usize);
        let value = match self.sort.kind() {
            Kind::Bool => json.parse().ok().map(Value::Bool),
            Kind::String => text().map(|text| Value::String(text.into())),
            Kind::RoundingMode => text().and_then(|name| RoundingMode::named(&name)).map(Value::rounding),
            Kind::Int | Kind::BitVec(_) | Kind::Float(_) | Kind::Real if json.len() > MAX_DIGITS => {
                let text = format!("is past the limit of {MAX_DIGITS} digits for a number");
                return Err(self.context.fail(FaultKind::Limit, text));
            }
            Kind::Int => integer(json).map(Value::Int),
            Kind::BitVec(width) => bits(width).map(|bits| Value::bitvec(width, bits)),
            Kind::Float(format) => {
                bits(format.width()).and_then(|bits| Some(Value::float(format, bits.try_into().ok()?)))
            }
            // A bare decimal is refused: it has most likely been rounded on its way.
            Kind::Real => {
                text().map_or_else(|| integer(json).map(Into::into), |text| parse_real(&text)).map(Value::real)
            }
            Kind::Array(..) | Kind::RegLan | Kind::Datatype(_) | Kind::Term(_) | Kind::Seq(_) | Kind::Uninterpreted => {
                None
            }
        };
        value.ok_or_else(|| self.wrong(&excerpt(json, 40)))
    }

    /// A constructor's own copy of its name, the sorts of its fields, and whether the last may repeat.
    fn signature(self, name: &str) -> Option<(Name, Vec<&'a Sort>, bool)> {
        let language = self.context.language;
        match self.sort {
            Sort::Datatype(datatype) => {
                let found = language.datatype_named(datatype)?.constructors.iter().find(|it| *it.name == *name)?;
                Some((found.name.clone(), found.fields.iter().map(|field| &field.sort).collect(), false))
            }
            Sort::Term(term_type) => {
                let productions = &language.term_types[language.term_type_named(term_type)?].productions;
                let found = productions.iter().find(|production| *production.name == *name)?;
                Some((found.name.clone(), found.children.iter().collect(), false))
            }
            Sort::RegLan => {
                let (fields, repeats): (&'static [Sort], _) = match name {
                    "re.none" | "re.all" | "re.allchar" => (&[], false),
                    "str.to_re" => (&[Sort::String], false),
                    "re.range" => (&[Sort::String, Sort::String], false),
                    "re.*" | "re.+" | "re.opt" | "re.comp" => (&[Sort::RegLan], false),
                    "re.++" | "re.union" | "re.inter" | "re.diff" => (&[Sort::RegLan, Sort::RegLan], true),
                    "re.^" => (&[Sort::RegLan, Sort::Int], false),
                    "re.loop" => (&[Sort::RegLan, Sort::Int, Sort::Int], false),
                    _ => return None,
                };
                Some((name.into(), fields.iter().collect(), repeats))
            }
            _ => None,
        }
    }
}

/// An integer, bare or in a string.
fn integer(json: &str) -> Option<IBig> {
    let text = json.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(json);
    if !text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse::<i64>().map(IBig::from).or_else(|_| text.parse()).ok()
}

impl<'de> DeserializeSeed<'de> for Sorted<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        if self.depth > MAX_DEPTH {
            return Err(self.context.fail(FaultKind::Limit, format!("is past the limit of {MAX_DEPTH} nested values")));
        }
        match self.sort.kind() {
            Kind::Array(..) => deserializer.deserialize_map(self),
            Kind::Datatype(_) | Kind::Term(_) | Kind::RegLan | Kind::Seq(_) => deserializer.deserialize_seq(self),
            // serde would round a large integer to a float.
            _ => self.scalar(<&RawValue>::deserialize(deserializer)?.get()),
        }
        .map_err(|_| self.wrong("something else"))
    }
}

impl<'de> Visitor<'de> for Sorted<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        if let Kind::Seq(element) = self.sort.kind() {
            let all = std::iter::from_fn(|| items.next_element_seed(self.inner(element)).transpose());
            return Ok(Value::seq(element, all.collect::<Result<Vec<_>, _>>()?));
        }
        let Text(name) = items.next_element()?.ok_or_else(|| self.wrong("[]"))?;
        let wrong = |what: &str| self.wrong(&format!("{what} {:?}", excerpt(&name, 40)));
        let (constructor, sorts, repeats) = self.signature(&name).ok_or_else(|| wrong("the unknown constructor"))?;
        let mut fields = Vec::with_capacity(sorts.len());
        while let Some(sort) = sorts.get(fields.len()).or(sorts.last().filter(|_| repeats)) {
            match items.next_element_seed(self.inner(sort))? {
                Some(field) => fields.push(field),
                None if fields.len() < sorts.len() => return Err(wrong("too few fields for")),
                None => return Ok(Value::Node(Node::new(constructor, fields))),
            }
        }
        match items.next_element::<IgnoredAny>()? {
            Some(_) => Err(wrong("too many fields for")),
            None => Ok(Value::Node(Node::new(constructor, fields))),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let Sort::Array(keys, values) = self.sort else { return Err(self.wrong("an object")) };
        let (mut default, mut entries) = (None, None);
        while let Some(Text(name)) = members.next_key()? {
            match &*name {
                "default" => default = Some(members.next_value_seed(self.inner(values))?),
                "entries" => entries = Some(members.next_value_seed(Entries(self.inner(keys), self.inner(values)))?),
                _ => _ = members.next_value::<IgnoredAny>()?,
            }
        }
        let (default, entries) = default.zip(entries).ok_or_else(|| self.wrong("another object"))?;
        Ok(Value::Array(Arc::new(self.context.language.array(self.sort, default, entries))))
    }
}

/// A list of pairs.
struct Entries<'a>(Sorted<'a>, Sorted<'a>);

struct Entry<'a>(Sorted<'a>, Sorted<'a>);

/// Makes a visitor of lists a seed too.
macro_rules! list_seed {
    ($seed:ident -> $value:ty, |$this:ident, $items:ident| $body:expr) => {
        impl<'de> DeserializeSeed<'de> for $seed<'_> {
            type Value = $value;

            fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<$value, D::Error> {
                deserializer.deserialize_seq(self)
            }
        }

        impl<'de> Visitor<'de> for $seed<'_> {
            type Value = $value;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a list")
            }

            fn visit_seq<A: SeqAccess<'de>>($this, mut $items: A) -> Result<$value, A::Error> {
                $body
            }
        }
    };
}

list_seed!(Entries -> Vec<(Value, Value)>, |self, items| {
    std::iter::from_fn(|| items.next_element_seed(Entry(self.0, self.1)).transpose()).collect()
});

list_seed!(Entry -> (Value, Value), |self, items| {
    let key = items.next_element_seed(self.0)?;
    key.zip(items.next_element_seed(self.1)?).ok_or_else(|| de::Error::custom("not a pair"))
});
