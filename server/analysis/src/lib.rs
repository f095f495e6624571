//! What a SemGuS file means to its user: findings, rule states, reuse and text edits.

pub mod edit;
pub mod file;
mod finding;
pub mod render;

pub use finding::{Code, Finding, Fix, Related, Severity, TextEdit};
