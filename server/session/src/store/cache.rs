use std::path::{Path, PathBuf};
use std::sync::Arc;

use semlens_ide::{Held, anonymous};
use semlens_language::{Language, Query, Rule, print, read, read_term, read_value};
use serde::{Deserialize, Serialize};

use super::{entry_path, folder, load, save};
use crate::options::{Backend, Options};

const VERSION: u32 = 1;
/// How many files' rules are kept. The entries that were written longest ago make room.
const ENTRIES_KEPT: usize = 1000;

/// Where the learned rules of one file persist. Nothing in it counts until it has been tested again.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
    file: PathBuf,
}

/// A learned rule, with the queries that told it from others.
pub(crate) struct Cached {
    pub rule: Held<Arc<Rule>>,
    pub witnesses: Vec<Query>,
}

/// Everything is SemGuS text, so that loading checks its names and sorts as it would a user's.
#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    /// The language, with the learned rules as its written ones.
    semantics: String,
    witnesses: Vec<Witness>,
}

#[derive(Serialize, Deserialize)]
struct Witness {
    relation: String,
    term: String,
    inputs: Vec<String>,
}

impl Cache {
    /// The cache in `SEMLENS_CACHE_DIR`, or in the user's cache folder if there is one.
    pub fn of_user(file: &Path) -> Option<Cache> {
        Some(Cache::in_folder(&folder("SEMLENS_CACHE_DIR", dirs::cache_dir())?, file))
    }

    pub fn in_folder(folder: &Path, file: &Path) -> Cache {
        Cache { folder: folder.join(format!("rules-v{VERSION}")), file: file.to_owned() }
    }

    pub(crate) fn load(&self, options: &Options) -> Vec<Cached> {
        let entry = load::<Entry>(&self.path(options)).filter(|entry| entry.version == VERSION);
        let Some(entry) = entry else { return Vec::new() };
        let language = read(&entry.semantics).language;
        let witnesses: Vec<Query> = entry.witnesses.iter().filter_map(|witness| witness.read(&language)).collect();
        let cached = |id| {
            let value = Arc::new(anonymous(language.written_rule(id)?));
            let own = |query: &&Query| language.rule_id(query.relation, query.term.constructor()) == Some(id);
            let witnesses = witnesses.iter().filter(own).cloned().collect();
            Some(Cached { rule: Held { language: language.clone(), id, value }, witnesses })
        };
        language.rule_ids().filter_map(cached).collect()
    }

    /// A cache that cannot be written costs time and nothing else, so that is only logged.
    pub(crate) fn save(&self, options: &Options, language: &Language, rules: &[Cached]) {
        let mut learned = language.clone();
        learned.relations.iter_mut().for_each(|relation| relation.rules.fill(None));
        for Cached { rule, .. } in rules {
            learned.relations[rule.id.relation.0].rules[rule.id.production] = Some(Rule::clone(&rule.value));
        }
        let witnesses = rules.iter().flat_map(|it| &it.witnesses).map(|query| Witness::new(language, query)).collect();
        let path = self.path(options);
        if !path.exists() {
            self.make_room();
        }
        if let Err(error) = save(&path, &Entry { version: VERSION, semantics: print::file(&learned), witnesses }) {
            tracing::info!("cannot write {}: {error}", path.display());
        }
    }

    /// The back end and the seed are part of the name, so that each gives its own rules, cached or not.
    fn path(&self, options: &Options) -> PathBuf {
        let backend = match options.backend {
            Backend::Native => "native",
            Backend::Cvc5 => "cvc5",
        };
        entry_path(&self.folder, &self.file).with_extension(format!("{backend}-{}.json", options.seed))
    }

    fn make_room(&self) {
        let entries: Vec<_> = std::fs::read_dir(&self.folder).into_iter().flatten().flatten().collect();
        if entries.len() >= ENTRIES_KEPT {
            let dated =
                entries.iter().filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())));
            let mut dated: Vec<_> = dated.collect();
            dated.sort();
            dated.iter().take(entries.len() - ENTRIES_KEPT / 2).for_each(|(_, path)| drop(std::fs::remove_file(path)));
        }
    }
}

impl Witness {
    fn new(language: &Language, query: &Query) -> Witness {
        let relation = language.relation(query.relation);
        let inputs = query.inputs.iter().zip(relation.input_params());
        Witness {
            relation: relation.name.to_string(),
            term: semlens_language::Value::Node(query.term.clone())
                .smt(language, &relation.params[relation.subject].sort),
            inputs: inputs.map(|(value, param)| value.smt(language, &param.sort)).collect(),
        }
    }

    fn read(&self, language: &Language) -> Option<Query> {
        let id = language.relation_named(&self.relation)?;
        let relation = language.relation(id);
        let (term, term_types) = read_term(language, &self.term).ok()?;
        let inputs = relation.input_params().zip(&self.inputs);
        let inputs: Arc<[_]> =
            inputs.map(|(param, text)| read_value(language, &param.sort, text).ok()).collect::<Option<_>>()?;
        let fits = term_types.contains(&relation.term_type) && inputs.len() == relation.inputs.len();
        fits.then_some(Query { relation: id, term, inputs })
    }
}
