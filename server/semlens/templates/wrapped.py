"""Turns the terms of calc.sem into source text for a command. wrapper.py explains each field."""

from wrapper import Case, Wrapper

Wrapper(
    command=["PROGRAM"],
    # The source text of each production. {0} and {1} are its children, and {x} is the input x.
    templates={
        "$x": "({x})",
        "$y": "({y})",
        "$lit": "({0})",
        "$+": "({0} + {1})",
        "$-": "({0} - {1})",
    },
    # For each relation, source text that prints the outputs on one line, and what reads each of them.
    cases={"E.Sem": Case("print({term})", {"r": int})},
).serve()
