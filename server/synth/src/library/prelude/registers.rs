//! An array with a hard-wired cell, which reads as a constant and ignores writes.

use semlens_language::{Expr, Op, Sort, Value, Var};

use crate::build::{binary, function, ite};

/// Like `select`, but gives `constant` at `wired`.
pub fn read_register(array: &Sort, wired: Value, constant: Value) -> Option<Op> {
    let Sort::Array(key, cell) = array else { return None };
    let [file, index] = [0, 1].map(|place| Expr::Var(Var::Input(place)));
    let body =
        ite(&binary(Op::Eq, &index, &Expr::Const(wired)), &Expr::Const(constant), &binary(Op::Select, &file, &index));
    Some(function("read_register", &[("file", array), ("index", key)], cell, body))
}

/// Like `store`, but changes nothing at `wired`.
pub fn write_register(array: &Sort, wired: Value) -> Option<Op> {
    let Sort::Array(key, cell) = array else { return None };
    let args = [0, 1, 2].map(|place| Expr::Var(Var::Input(place)));
    let body = ite(&binary(Op::Eq, &args[1], &Expr::Const(wired)), &args[0], &Expr::app(Op::Store, args.clone()));
    Some(function("write_register", &[("file", array), ("index", key), ("value", cell)], array, body))
}
