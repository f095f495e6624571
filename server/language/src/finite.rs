//! Arrays whose keys are the few values of a datatype, such as the names of registers.

use crate::{Array, Expr, Language, Node, Op, Sort, Value};

/// An array with more keys than this is never listed in full, so its default always shows.
const MAX_KEYS: usize = 256;
/// Past this depth a datatype is taken to be recursive.
const MAX_DEPTH: usize = 4;

impl Language {
    /// An array of this sort. Over a datatype it knows how many keys there are, and so when its default is unseen.
    pub fn array(&self, sort: &Sort, default: Value, entries: impl IntoIterator<Item = (Value, Value)>) -> Array {
        Array::new(default, entries).with_key_count(self.few_keys(sort).map(|keys| keys.len()))
    }

    /// For two arrays over a datatype, or datatype values that hold such, the condition that all cells are equal.
    pub(crate) fn equal_by_cells(&self, sort: &Sort, sides: [&Expr; 2]) -> Option<Expr> {
        self.equal_within(sort, sides, MAX_DEPTH, &mut { MAX_KEYS })
    }

    fn equal_within(&self, sort: &Sort, sides: [&Expr; 2], depth: usize, budget: &mut usize) -> Option<Expr> {
        let parts: Vec<(Sort, [Expr; 2])> = match sort {
            Sort::Array(_, values) => {
                let cell =
                    |key: Value| sides.map(|side| Expr::app(Op::Select, [side.clone(), Expr::Const(key.clone())]));
                self.few_keys(sort)?.into_iter().map(|key| (Sort::clone(values), cell(key))).collect()
            }
            Sort::Datatype(name) => {
                let [record] = &self.datatype_named(name)?.constructors[..] else { return None };
                let field = |(index, field): (usize, &crate::Param)| {
                    let op = Op::Field { selector: field.name.clone(), constructor: record.name.clone(), index };
                    (field.sort.clone(), sides.map(|side| Expr::app(op.clone(), [side.clone()])))
                };
                record.fields.iter().enumerate().map(field).collect()
            }
            _ => return None,
        };
        let depth = depth.checked_sub(1)?;
        *budget = budget.checked_sub(parts.len())?;
        let mut has_cells = matches!(sort, Sort::Array(..));
        let equal = |(sort, sides): (Sort, [Expr; 2])| {
            let by_cells = self.equal_within(&sort, sides.each_ref(), depth, budget);
            has_cells |= by_cells.is_some();
            by_cells.unwrap_or_else(|| Expr::app(Op::Eq, sides))
        };
        let all = Expr::app(Op::And, parts.into_iter().map(equal).collect::<Vec<_>>());
        has_cells.then_some(all)
    }

    fn few_keys(&self, array: &Sort) -> Option<Vec<Value>> {
        let Sort::Array(keys, _) = array else { return None };
        matches!(**keys, Sort::Datatype(_)).then(|| self.all_values(keys, MAX_DEPTH))?.filter(|all| !all.is_empty())
    }

    fn all_values(&self, sort: &Sort, depth: usize) -> Option<Vec<Value>> {
        let name = match sort {
            Sort::Bool => return Some(vec![Value::Bool(false), Value::Bool(true)]),
            &Sort::BitVec(width) if width <= MAX_KEYS.ilog2() => {
                return Some((0..1u32 << width).map(|bits| Value::bitvec(width, bits)).collect());
            }
            Sort::Datatype(name) => name,
            _ => return None,
        };
        let mut all = Vec::new();
        for constructor in &self.datatype_named(name)?.constructors {
            let mut rows = vec![vec![]];
            for field in &constructor.fields {
                let values = self
                    .all_values(&field.sort, depth.checked_sub(1)?)
                    .filter(|it| it.len() * rows.len() <= MAX_KEYS)?;
                rows = rows
                    .iter()
                    .flat_map(|row| values.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()))
                    .collect();
            }
            all.extend(rows.into_iter().map(|fields| Value::Node(Node::new(constructor.name.clone(), fields))));
            (all.len() <= MAX_KEYS).then_some(())?;
        }
        Some(all)
    }
}
