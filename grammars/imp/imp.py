"""An interpreter for Imp, a while language with two variables."""

from protocol import Term, UnknownProduction, Values, bounded, serve, spend_fuel


def execute(statement: Term, x: int, y: int) -> tuple[int, int]:
    match statement:
        case ["$assign_x", value]:
            return bounded(evaluate(value, x, y)), y
        case ["$inc_x"]:
            return x + 1, y
        case ["$dec_x"]:
            return x - 1, y
        case ["$assign_y", value]:
            return x, bounded(evaluate(value, x, y))
        case ["$inc_y"]:
            return x, y + 1
        case ["$dec_y"]:
            return x, y - 1
        case ["$seq", first, second]:
            x, y = execute(first, x, y)
            return execute(second, x, y)
        case ["$ite", condition, then, otherwise]:
            return execute(then if holds(condition, x, y) else otherwise, x, y)
        case ["$while", condition, body]:
            while holds(condition, x, y):
                spend_fuel()
                x, y = execute(body, x, y)
            return x, y
        case ["$do_while", body, condition]:
            while True:
                x, y = execute(body, x, y)
                if not holds(condition, x, y):
                    return x, y
                spend_fuel()
    raise UnknownProduction(statement)


def evaluate(expression: Term, x: int, y: int) -> int:
    match expression:
        case ["$x"]:
            return x
        case ["$y"]:
            return y
        case ["$0"]:
            return 0
        case ["$1"]:
            return 1
        case ["$+", left, right]:
            return evaluate(left, x, y) + evaluate(right, x, y)
        case ["$-", left, right]:
            return evaluate(left, x, y) - evaluate(right, x, y)
    raise UnknownProduction(expression)


def holds(condition: Term, x: int, y: int) -> bool:
    match condition:
        case ["$t"]:
            return True
        case ["$f"]:
            return False
        case ["$not", operand]:
            return not holds(operand, x, y)
        case ["$and", left, right]:
            return holds(left, x, y) and holds(right, x, y)
        case ["$or", left, right]:
            return holds(left, x, y) or holds(right, x, y)
        case ["$<", left, right]:
            return evaluate(left, x, y) < evaluate(right, x, y)
    raise UnknownProduction(condition)


def run_statement(statement: Term, inputs: Values) -> Values:
    x, y = execute(statement, **inputs)
    return {"x_out": x, "y_out": y}


serve(
    {
        "S.Sem": run_statement,
        "E.Sem": lambda term, inputs: {"r": evaluate(term, **inputs)},
        "B.Sem": lambda term, inputs: {"r": holds(term, **inputs)},
    }
)
