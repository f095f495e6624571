"""An interpreter for Diff. It only subtracts two values; the product rule for differences is left to be learned."""

from protocol import Term, UnknownProduction, Values, bounded, serve


def evaluate(polynomial: Term, x: int) -> int:
    match polynomial:
        case ["$0" | "$1" | "$2" as digit]:
            return int(digit[1:])
        case ["$x"]:
            return x
        case ["$+", left, right]:
            return evaluate(left, x) + evaluate(right, x)
        case ["$*", left, right]:
            return bounded(evaluate(left, x) * evaluate(right, x))
    raise UnknownProduction(polynomial)


def difference(polynomial: Term, inputs: Values) -> Values:
    here, following = evaluate(polynomial, inputs["x"]), evaluate(polynomial, inputs["x"] + 1)
    return {"here": here, "next": following, "delta": following - here}


serve({"E.Sem": difference})
