"""An interpreter for IteExpr: arithmetic and comparisons under one conditional."""

import operator
from collections.abc import Callable

from protocol import Term, Undefined, UnknownProduction, Values, bounded, serve


def divide(dividend: int, divisor: int) -> int:
    """Euclidean division: the remainder is never negative."""
    if divisor == 0:
        raise Undefined("division by zero")
    return (dividend - dividend % abs(divisor)) // divisor


ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "$+": operator.add,
    "$-": operator.sub,
    "$*": operator.mul,
    "$/": divide,
}
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "$<": operator.lt,
    "$<=": operator.le,
    "$>": operator.gt,
    "$>=": operator.ge,
    "$=": operator.eq,
    "$!=": operator.ne,
}


def evaluate(expression: Term, x: int) -> int:
    match expression:
        case ["$x"]:
            return x
        case [digit] if digit[1:].isdigit():
            return int(digit[1:])
        case ["$expr" | "$atom" | "$num", inner]:
            return evaluate(inner, x)
        case [name, left, right] if name in ARITHMETIC:
            return bounded(ARITHMETIC[name](evaluate(left, x), evaluate(right, x)))
        case ["$ite", condition, then, otherwise]:
            return evaluate(then if holds(condition, x) else otherwise, x)
    raise UnknownProduction(expression)


def holds(condition: Term, x: int) -> bool:
    match condition:
        case [name, left, right] if name in COMPARISONS:
            return COMPARISONS[name](evaluate(left, x), evaluate(right, x))
    raise UnknownProduction(condition)


def run_expression(expression: Term, inputs: Values) -> Values:
    return {"r": evaluate(expression, **inputs)}


serve(
    {
        "S.Sem": run_expression,
        "E.Sem": run_expression,
        "F.Sem": run_expression,
        "G.Sem": run_expression,
        "B.Sem": lambda term, inputs: {"r": holds(term, **inputs)},
    }
)
