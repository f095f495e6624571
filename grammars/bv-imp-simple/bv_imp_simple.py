"""An interpreter for BvImpSimple: assignments to 32-bit registers, with arithmetic that wraps around."""

import operator
from collections.abc import Callable

from protocol import Term, UnknownProduction, serve

WIDTH = 32
MAX = (1 << WIDTH) - 1

Words = dict[str, int]

UNARY: dict[str, Callable[[int], int]] = {
    "$bvneg": lambda a: -a & MAX,
    "$bvnot": lambda a: a ^ MAX,
    "$any_bit": lambda a: int(a != 0),
}
BINARY: dict[str, Callable[[int, int], int]] = {
    "$eq": lambda a, b: int(a == b),
    "$bvand": operator.and_,
    "$bvor": operator.or_,
    "$bvxor": operator.xor,
    "$bvshl": lambda a, b: (a << b) & MAX if b < WIDTH else 0,
    "$bvlshr": operator.rshift,
    "$bvudiv": lambda a, b: a // b if b else MAX,
    "$bvadd": lambda a, b: (a + b) & MAX,
    "$bvsub": lambda a, b: (a - b) & MAX,
    "$bvmul": lambda a, b: (a * b) & MAX,
}
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "$bvult": operator.lt,
    "$bvule": operator.le,
    "$bvuge": operator.ge,
}


def evaluate(expression: Term, words: Words) -> int:
    match expression:
        case ["$0"]:
            return 0
        case ["$1"]:
            return 1
        case ["$v0" | "$o0" | "$o1" as name]:
            return words[name[1:]]
        case [name, operand] if name in UNARY:
            return UNARY[name](evaluate(operand, words))
        case [name, left, right] if name in BINARY:
            return BINARY[name](evaluate(left, words), evaluate(right, words))
    raise UnknownProduction(expression)


def holds(condition: Term, words: Words) -> bool:
    match condition:
        case [name, left, right] if name in COMPARISONS:
            return COMPARISONS[name](evaluate(left, words), evaluate(right, words))
    raise UnknownProduction(condition)


def execute(statement: Term, words: Words) -> Words:
    match statement:
        case ["$assign_o0", value]:
            return words | {"o0": evaluate(value, words)}
        case ["$assign_o1", value]:
            return words | {"o1": evaluate(value, words)}
        case ["$seq", first, second]:
            return execute(second, execute(first, words))
    raise UnknownProduction(statement)


def run_statement(statement: Term, inputs: Words) -> Words:
    words = execute(statement, inputs)
    return {"o0_out": words["o0"], "o1_out": words["o1"]}


serve(
    {
        "S.Sem": run_statement,
        "B.Sem": lambda term, inputs: {"r": holds(term, inputs)},
        "E.Sem": lambda term, inputs: {"r": evaluate(term, inputs)},
    }
)
