"""An interpreter for the language of texts. The benchmark puts `protocol.py` beside it."""

from protocol import Term, UnknownProduction, serve


def evaluate(expression: Term, s: str, t: str) -> str:
    match expression:
        case ["$s"]:
            return s
        case ["$t"]:
            return t
        case ["$join", left, right]:
            return evaluate(left, s, t) + evaluate(right, s, t)
        case ["$first", operand]:
            return evaluate(operand, s, t)[:1]
        case ["$rest", operand]:
            return evaluate(operand, s, t)[1:]
        case ["$without", whole, part]:
            return evaluate(whole, s, t).replace(evaluate(part, s, t), "", 1)
    raise UnknownProduction(expression)


serve({"E.Sem": lambda term, inputs: {"r": evaluate(term, **inputs)}})
