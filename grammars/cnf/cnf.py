"""An interpreter for formulas in conjunctive normal form."""

from protocol import Term, UnknownProduction, Values, serve


def holds(formula: Term, variables: dict[str, bool]) -> bool:
    match formula:
        case [name] if name[1:] in variables:
            return variables[name[1:]]
        case ["$var" | "$clause", inner]:
            return holds(inner, variables)
        case ["$nvar", variable]:
            return not holds(variable, variables)
        case ["$and", first, rest]:
            return holds(first, variables) and holds(rest, variables)
        case ["$or", first, rest]:
            return holds(first, variables) or holds(rest, variables)
    raise UnknownProduction(formula)


def run(formula: Term, inputs: Values) -> Values:
    return {"r": holds(formula, inputs)}


serve({"B.Sem": run, "C.Sem": run, "V.Sem": run})
