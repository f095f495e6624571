use std::sync::Arc;

use crate::{Expr, Function, Name, Rule, Sort, Value};

/// A grammar with its semantic relations, free of source positions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Language {
    pub term_types: Vec<TermType>,
    pub datatypes: Vec<Datatype>,
    pub functions: Vec<Arc<Function>>,
    pub relations: Vec<Relation>,
    /// The distinct literals in the file's constraints, functions and assumptions: hints at which inputs matter.
    pub constants: Vec<Value>,
}

/// A nonterminal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TermType {
    pub name: Name,
    pub productions: Vec<Production>,
}

/// A production. Its name is unique in its term type only.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Production {
    pub name: Name,
    /// `Sort::Term` for a subterm; any other sort for a value.
    pub children: Vec<Sort>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Datatype {
    pub name: Name,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Name,
    /// Each field's selector and sort.
    pub fields: Vec<Param>,
}

/// A name with its sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Param {
    pub name: Name,
    pub sort: Sort,
}

/// A semantic relation: what terms of one term type give for which inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub name: Name,
    /// A place in `Language::term_types`.
    pub term_type: usize,
    /// All parameters as declared. `subject`, `inputs` and `outputs` are places in this list, and partition it.
    pub params: Vec<Param>,
    pub subject: usize,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// Conditions over `Var::Input`. Only inputs that meet them all matter.
    pub assumptions: Vec<Expr>,
    /// For each production of the term type, its written rule, if it has one that can be run.
    pub rules: Vec<Option<Rule>>,
}

/// A place in `Language::relations`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RelationId(pub usize);

/// One production under one relation: the unit that is learned and checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId {
    pub relation: RelationId,
    /// A place in the productions of the relation's term type.
    pub production: usize,
}

/// The name of a helper relation's subject. No name in a file holds a bar.
pub(crate) const HELPER_SUBJECT: &str = "|";

impl Relation {
    /// Whether it gives no production a meaning, and only serves the rules of other relations. No interpreter knows it.
    ///
    /// Its subject, its last parameter, is not in the file: it is the one term of a term type of its own.
    pub fn is_helper(&self) -> bool {
        &*self.params[self.subject].name == HELPER_SUBJECT
    }

    /// The parameters that the file declares: all, but for the subject of a helper.
    pub fn written_params(&self) -> &[Param] {
        &self.params[..self.params.len() - usize::from(self.is_helper())]
    }

    pub fn input_params(&self) -> impl ExactSizeIterator<Item = &Param> + Clone {
        self.inputs.iter().map(|&place| &self.params[place])
    }

    pub fn output_params(&self) -> impl ExactSizeIterator<Item = &Param> + Clone {
        self.outputs.iter().map(|&place| &self.params[place])
    }
}

impl Language {
    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0]
    }

    pub fn relation_ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len()).map(RelationId)
    }

    pub fn relation_named(&self, name: &str) -> Option<RelationId> {
        self.relations.iter().position(|relation| *relation.name == *name).map(RelationId)
    }

    /// The place of a term type in `term_types`.
    pub fn term_type_named(&self, name: &str) -> Option<usize> {
        self.term_types.iter().position(|term_type| *term_type.name == *name)
    }

    pub fn datatype_named(&self, name: &str) -> Option<&Datatype> {
        self.datatypes.iter().find(|datatype| *datatype.name == *name)
    }

    /// The productions that a relation gives a meaning to.
    pub fn productions(&self, id: RelationId) -> &[Production] {
        &self.term_types[self.relation(id).term_type].productions
    }

    pub fn production(&self, id: RuleId) -> &Production {
        &self.productions(id.relation)[id.production]
    }

    /// The rule that runs terms with this constructor under a relation.
    pub fn rule_id(&self, relation: RelationId, constructor: &str) -> Option<RuleId> {
        let production = self.productions(relation).iter().position(|production| *production.name == *constructor)?;
        Some(RuleId { relation, production })
    }

    /// Every production under every relation, in the file's order.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + '_ {
        self.rule_ids_with_helpers().filter(|id| !self.relation(id.relation).is_helper())
    }

    /// The same, and the one rule of each helper relation.
    pub fn rule_ids_with_helpers(&self) -> impl Iterator<Item = RuleId> + '_ {
        self.relation_ids().flat_map(|relation| {
            (0..self.productions(relation).len()).map(move |production| RuleId { relation, production })
        })
    }

    /// Whether this place in `term_types` is for a helper relation, and no part of the grammar.
    pub fn is_helper_type(&self, term_type: usize) -> bool {
        self.relations.iter().any(|relation| relation.term_type == term_type && relation.is_helper())
    }

    pub fn written_rule(&self, id: RuleId) -> Option<&Rule> {
        self.relation(id.relation).rules.get(id.production)?.as_ref()
    }
}
