//! The engine against languages whose written rules serve as the oracle.

mod expressions;
mod failures;
mod flows;
mod languages;
mod layers;
mod loops;
mod rare;
mod sets;
mod support;
mod terms;
