"""An interpreter for ImpArr, a while language with any number of variables."""

from collections import defaultdict

from protocol import Term, UnknownProduction, Values, bounded, serve, spend_fuel

Memory = defaultdict[int, int]


def execute(statement: Term, memory: Memory) -> None:
    match statement:
        case ["$assign", variable, value]:
            memory[variable] = bounded(evaluate(value, memory))
        case ["$inc", variable]:
            memory[variable] += 1
        case ["$dec", variable]:
            memory[variable] -= 1
        case ["$seq", first, second]:
            execute(first, memory)
            execute(second, memory)
        case ["$ite", condition, then, otherwise]:
            execute(then if holds(condition, memory) else otherwise, memory)
        case ["$while", condition, body]:
            while holds(condition, memory):
                spend_fuel()
                execute(body, memory)
        case ["$do_while", body, condition]:
            execute(body, memory)
            execute(["$while", condition, body], memory)
        case _:
            raise UnknownProduction(statement)


def evaluate(expression: Term, memory: Memory) -> int:
    match expression:
        case ["$var", variable]:
            return memory[variable]
        case ["$0"]:
            return 0
        case ["$1"]:
            return 1
        case ["$+", left, right]:
            return evaluate(left, memory) + evaluate(right, memory)
        case ["$-", left, right]:
            return evaluate(left, memory) - evaluate(right, memory)
    raise UnknownProduction(expression)


def holds(condition: Term, memory: Memory) -> bool:
    match condition:
        case ["$t"]:
            return True
        case ["$f"]:
            return False
        case ["$not", operand]:
            return not holds(operand, memory)
        case ["$and", left, right]:
            return holds(left, memory) and holds(right, memory)
        case ["$or", left, right]:
            return holds(left, memory) or holds(right, memory)
        case ["$<", left, right]:
            return evaluate(left, memory) < evaluate(right, memory)
    raise UnknownProduction(condition)


def load(array: Values) -> Memory:
    return defaultdict(lambda: array["default"], array["entries"])


def run_statement(statement: Term, inputs: Values) -> Values:
    memory, default = load(inputs["m"]), inputs["m"]["default"]
    execute(statement, memory)
    entries = sorted(entry for entry in memory.items() if entry[1] != default)
    return {"m_out": {"default": default, "entries": entries}}


serve(
    {
        "S.Sem": run_statement,
        "E.Sem": lambda term, inputs: {"r": evaluate(term, load(inputs["m"]))},
        "B.Sem": lambda term, inputs: {"r": holds(term, load(inputs["m"]))},
    }
)
