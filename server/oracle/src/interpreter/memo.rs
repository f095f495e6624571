use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use semlens_language::{Answer, Query, Value};

/// About the most memory that one generation takes.
const GENERATION_BYTES: usize = 32 << 20;

/// Recent answers, in two generations: when the young one is full, the old one is forgotten.
#[derive(Default)]
pub(super) struct Memo {
    young: FxHashMap<Query, Answer>,
    young_bytes: usize,
    old: FxHashMap<Query, Answer>,
}

impl Memo {
    pub fn get(&mut self, query: &Query) -> Option<Answer> {
        if let Some(answer) = self.young.get(query) {
            return Some(answer.clone());
        }
        let (query, answer) = self.old.remove_entry(query)?;
        self.insert(query, answer.clone());
        Some(answer)
    }

    pub fn insert(&mut self, query: Query, answer: Answer) {
        if self.young_bytes > GENERATION_BYTES {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
            self.young_bytes = 0;
        }
        let answer_bytes = match &answer {
            Answer::Outputs(outputs) => outputs.iter().map(bytes).sum(),
            Answer::Undefined(why) | Answer::GaveUp(why) => why.len(),
            Answer::Error(fault) => fault.message.len() + fault.stderr.len() + 512,
        };
        // The root of a term is mostly its own, and the rest shared with other queries.
        let term_bytes = 160 + 8 * query.term.size() as usize;
        let entry_bytes = 2 * size_of::<(Query, Answer)>();
        self.young_bytes += entry_bytes + term_bytes + query.inputs.iter().map(bytes).sum::<usize>() + answer_bytes;
        self.young.insert(query, answer);
    }
}

fn bytes(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::Bool(_) => 0,
            Value::Int(number) => number.bit_len() / 8,
            Value::BitVec(vector) => vector.width() as usize / 8,
            Value::String(text) => 16 + text.len(),
            Value::Array(array) => {
                let entries = array.entries().iter().map(|(key, value)| bytes(key) + bytes(value));
                // A B-tree takes room for eleven entries at a time.
                1024 + bytes(array.default_value()) + entries.sum::<usize>()
            }
            Value::Node(node) => 80 + node.fields().iter().map(bytes).sum::<usize>(),
        }
}

#[cfg(test)]
mod tests {
    use semlens_language::{Node, RelationId};

    use super::*;

    #[test]
    fn forgets_old_answers_but_keeps_those_in_use() {
        let term = Node::new("$x".into(), []);
        let query = |x: usize| Query { relation: RelationId(0), term: term.clone(), inputs: [Value::int(x)].into() };
        let answer = Answer::Outputs([Value::String("a".repeat(1 << 20).into())].into());
        let mut memo = Memo::default();
        for x in 0..200 {
            memo.insert(query(x), answer.clone());
            assert!(memo.get(&query(0)).is_some());
        }
        assert!(memo.get(&query(1)).is_none());
        assert!(memo.young.len() + memo.old.len() <= 66);
    }
}
