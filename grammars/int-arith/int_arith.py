"""An interpreter for IntArith: sums, products and conditionals over three integers."""

from protocol import Term, UnknownProduction, bounded, serve


def evaluate(expression: Term, variables: dict[str, int]) -> int:
    match expression:
        case ["$0" | "$1" | "$2" | "$3" as digit]:
            return int(digit[1:])
        case ["$x" | "$y" | "$z" as name]:
            return variables[name[1:]]
        case ["$+", left, right]:
            return evaluate(left, variables) + evaluate(right, variables)
        case ["$*", left, right]:
            return bounded(evaluate(left, variables) * evaluate(right, variables))
        case ["$ite", condition, then, otherwise]:
            return evaluate(then if holds(condition, variables) else otherwise, variables)
    raise UnknownProduction(expression)


def holds(condition: Term, variables: dict[str, int]) -> bool:
    match condition:
        case ["$t"]:
            return True
        case ["$f"]:
            return False
        case ["$not", operand]:
            return not holds(operand, variables)
        case ["$and", left, right]:
            return holds(left, variables) and holds(right, variables)
        case ["$or", left, right]:
            return holds(left, variables) or holds(right, variables)
        case ["$<", left, right]:
            return evaluate(left, variables) < evaluate(right, variables)
    raise UnknownProduction(condition)


serve(
    {
        "E.Sem": lambda term, inputs: {"r": evaluate(term, inputs)},
        "B.Sem": lambda term, inputs: {"r": holds(term, inputs)},
    }
)
