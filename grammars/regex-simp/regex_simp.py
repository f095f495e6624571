"""An interpreter for RegExSimp. It matches each part of the text by trying every way to split it."""

from protocol import Term, UnknownProduction, Values, serve

NO_CHARACTER, A, B = 0, 1, 2


def matches(regex: Term, text: list[int]) -> bool:
    match regex:
        case ["$eps"]:
            return not text
        case ["$phi"]:
            return False
        case ["$a"]:
            return text == [A]
        case ["$b"]:
            return text == [B]
        case ["$any"]:
            return len(text) == 1 and text != [NO_CHARACTER]
        case ["$or", left, right]:
            return matches(left, text) or matches(right, text)
        case ["$concat", left, right]:
            return any(matches(left, text[:i]) and matches(right, text[i:]) for i in range(len(text) + 1))
        case ["$star", body]:
            splits = range(1, len(text) + 1)
            return not text or any(matches(body, text[:i]) and matches(regex, text[i:]) for i in splits)
        case ["$not", operand]:
            return not matches(operand, text)
    raise UnknownProduction(regex)


def run_start(term: Term, inputs: Values) -> Values:
    match term:
        case ["$eval", regex]:
            return {"r": matches(regex, [inputs["s_0"], inputs["s_1"]])}
    raise UnknownProduction(term)


def run_regex(regex: Term, inputs: Values) -> Values:
    first, second = inputs["s_0"], inputs["s_1"]
    parts = {"X_eps": [], "X_0_1": [first], "X_0_2": [first, second], "X_1_2": [second]}
    return {name: matches(regex, part) for name, part in parts.items()}


serve({"Start.Sem": run_start, "R.Sem": run_regex})
