"""The interpreter of the languages that growth.py generates: Imp with any number of variables."""

import sys

from protocol import Term, UnknownProduction, Values, bounded, serve, spend_fuel

State = dict[str, int]


def execute(statement: Term, state: State) -> None:
    name, *children = statement
    operation, _, variable = name.rpartition("_")
    if operation == "$assign":
        state[variable] = bounded(evaluate(children[0], state))
    elif operation in ("$inc", "$dec"):
        state[variable] += 1 if operation == "$inc" else -1
    elif name == "$seq":
        for child in children:
            execute(child, state)
    elif name == "$ite":
        execute(children[1 if evaluate(children[0], state) else 2], state)
    elif name == "$while":
        while evaluate(children[0], state):
            spend_fuel()
            execute(children[1], state)
    elif name == "$do_while":
        execute(["$seq", children[0], ["$while", children[1], children[0]]], state)
    else:
        raise UnknownProduction(statement)


def evaluate(term: Term, state: State) -> int:
    match term:
        case [leaf]:
            return CONSTANTS[leaf] if leaf in CONSTANTS else state[leaf[1:]]
        case ["$+", left, right]:
            return evaluate(left, state) + evaluate(right, state)
        case ["$-", left, right]:
            return evaluate(left, state) - evaluate(right, state)
        case ["$<", left, right]:
            return evaluate(left, state) < evaluate(right, state)
        case ["$not", operand]:
            return not evaluate(operand, state)
        case ["$and", left, right]:
            return evaluate(left, state) and evaluate(right, state)
        case ["$or", left, right]:
            return evaluate(left, state) or evaluate(right, state)
    raise UnknownProduction(term)


def run_statement(statement: Term, state: Values) -> Values:
    execute(statement, state)
    return {f"{variable}_out": value for variable, value in state.items()}


def run_expression(term: Term, state: Values) -> Values:
    return {"r": evaluate(term, state)}


CONSTANTS = {"$0": 0, "$1": 1, "$t": True, "$f": False}
RELATIONS = {"S": run_statement, "E": run_expression, "B": run_expression}

serve({f"{kind}{copy}.Sem": run for kind, run in RELATIONS.items() for copy in range(int(sys.argv[1]))})
