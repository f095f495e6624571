"""Runs WebAssembly's numeric instructions on Wasmtime. This file knows their types, and not what they do."""

import math
from collections.abc import Callable
from functools import cache
from typing import cast

from wasmtime import Instance, Module, Store, Trap

from protocol import Term, Undefined, Values, serve, to_float, unsigned

TYPES = {"i32", "i64", "f32", "f64"}
TESTS = {"eqz", "eq", "ne", "lt", "gt", "le", "ge"}

store = Store()


@cache
def compiled(name: str, arity: int) -> tuple[Callable[..., int], int]:
    """A function that applies one instruction, and the width of its result. Floats go in and out as their bits."""
    prefix, operation = name.split(".")
    words = operation.split("_")
    operands = [next((word for word in words if word in TYPES), prefix)] * arity
    result = "i32" if words[0] in TESTS else prefix
    if operation == "select":
        name, operands[2] = "select", "i32"
    body = []
    for place, kind in enumerate(operands):
        body += [f"local.get {place}"] + [f"{kind}.reinterpret_i{kind[1:]}"] * (kind[0] == "f")
    body += [name] + [f"i{result[1:]}.reinterpret_{result}"] * (result[0] == "f")
    params = " ".join(f"i{kind[1:]}" for kind in operands)
    text = f'(module (func (export "f") (param {params}) (result i{result[1:]}) {" ".join(body)}))'
    function = Instance(store, Module(store.engine, text), []).exports(store)["f"]
    return cast(Callable[..., int], function), int(result[1:])


def evaluate(term: Term, variables: Values) -> int:
    name, children = term[0][1:], term[1:]
    if name in variables:
        return int(variables[name])
    if name.endswith(".const"):
        return int(children[0])
    function, width = compiled(name, len(children))
    operands = [evaluate(child, variables) for child in children]
    # In SMT-LIB all NaNs are one value, so a NaN has no sign to copy.
    if name.endswith(".copysign") and math.isnan(to_float(operands[1], width)):
        raise Undefined("the sign of a NaN")
    try:
        return unsigned(function(store, *operands), width)
    except Trap as trap:
        raise Undefined(str(trap.trap_code)) from None


def run(term: Term, inputs: Values) -> Values:
    return {"r": evaluate(term, inputs)}


serve({f"{kind.upper()}.Sem": run for kind in TYPES})
