"""An interpreter for conjunctions of variables."""

from protocol import Term, UnknownProduction, Values, serve


def holds(formula: Term, variables: dict[str, bool]) -> bool:
    match formula:
        case [name] if name[1:] in variables:
            return variables[name[1:]]
        case ["$var", variable]:
            return holds(variable, variables)
        case ["$and", left, right]:
            return holds(left, variables) and holds(right, variables)
    raise UnknownProduction(formula)


def run(formula: Term, inputs: Values) -> Values:
    return {"r": holds(formula, inputs)}


serve({"B.Sem": run, "V.Sem": run})
