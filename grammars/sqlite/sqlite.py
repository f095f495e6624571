"""Writes each term as SQL and has SQLite run it. What the operators mean is SQLite's business alone."""

import sqlite3

from protocol import GaveUp, Term, UnknownProduction, Values, serve

SQL = {
    "$null": "NULL",
    "$neg": "whole(- {})",
    "$+": "whole({} + {})",
    "$-": "whole({} - {})",
    "$*": "whole({} * {})",
    "$/": "whole({} / {})",
    "$%": "({} % {})",
    "$<": "({} < {})",
    "$=": "({} = {})",
    "$is": "({} IS {})",
    "$not": "(NOT {})",
    "$and": "({} AND {})",
    "$or": "({} OR {})",
    "$abs": "abs({})",
    "$max": "max({}, {})",
    "$coalesce": "coalesce({}, {})",
    "$nullif": "nullif({}, {})",
    "$case": "(CASE WHEN {} THEN {} ELSE {} END)",
}

# How SQLite's messages begin when a term is past its 64-bit integers or its limits on nesting.
OUT_OF_RANGE = ("user-defined function", "integer overflow", "parser stack overflow", "Expression tree is too large")


def whole(value: int | float | None) -> int | None:
    """On overflow SQLite goes on in floating point, which the signature cannot hold."""
    if isinstance(value, float):
        raise ArithmeticError
    return value


def to_sql(term: Term, inputs: Values, parameters: list[int]) -> str:
    match term:
        case ["$x" | "$y" as name]:
            parameters.append(inputs[name[1:]])
            return "?"
        case ["$lit", number]:
            parameters.append(number)
            return "?"
        case [name, *operands] if name in SQL:
            return SQL[name].format(*(to_sql(operand, inputs, parameters) for operand in operands))
    raise UnknownProduction(term)


def run(term: Term, inputs: Values) -> Values:
    parameters: list[int] = []
    query = "SELECT " + to_sql(term, inputs, parameters)
    try:
        (value,) = database.execute(query, parameters).fetchone()
    except (OverflowError, sqlite3.DataError) as error:
        raise GaveUp("a number does not fit in 64 bits") from error
    except sqlite3.OperationalError as error:
        if str(error).startswith(OUT_OF_RANGE):
            raise GaveUp("past SQLite's integers or its limit on nesting") from error
        raise
    return {"r": value or 0, "null": value is None}


database = sqlite3.connect(":memory:")
database.create_function("whole", 1, whole)
serve({"E.Sem": run})
