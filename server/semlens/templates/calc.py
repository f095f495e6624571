"""An interpreter for calc.sem. A term is a list, such as ["$+", ["$x"], ["$lit", 2]]."""

from protocol import Term, UnknownProduction, Values, serve


def number(term: Term, inputs: Values) -> int:
    match term:
        case ["$x"]:
            return int(inputs["x"])
        case ["$y"]:
            return int(inputs["y"])
        case ["$lit", value]:
            return int(value)
        case ["$+", left, right]:
            return number(left, inputs) + number(right, inputs)
        case ["$-", left, right]:
            return number(left, inputs) - number(right, inputs)
        case ["$if", test, then, otherwise]:
            return number(then if holds(test, inputs) else otherwise, inputs)
    raise UnknownProduction(term)


def holds(term: Term, inputs: Values) -> bool:
    match term:
        case ["$<", left, right]:
            return number(left, inputs) < number(right, inputs)
        case ["$not", test]:
            return not holds(test, inputs)
    raise UnknownProduction(term)


serve(
    {
        "E.Sem": lambda term, inputs: {"r": number(term, inputs)},
        "B.Sem": lambda term, inputs: {"r": holds(term, inputs)},
    }
)
