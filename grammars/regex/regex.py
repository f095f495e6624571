"""An interpreter for RegEx. It finds the spans of the text that an expression matches."""

from protocol import Term, UnknownProduction, Values, serve

LENGTH = 2
NO_CHARACTER = 0
LETTERS = {"$a": 1, "$b": 2}

Spans = set[tuple[int, int]]  # (start, end) positions in the text

ALL: Spans = {(start, end) for end in range(LENGTH + 1) for start in range(end + 1)}
EMPTY: Spans = {(start, end) for start, end in ALL if start == end}


def join(left: Spans, right: Spans) -> Spans:
    return {(start, end) for start, middle in left for resume, end in right if middle == resume}


def matches(regex: Term, text: list[int]) -> Spans:
    match regex:
        case ["$eps"]:
            return EMPTY
        case ["$phi"]:
            return set()
        case ["$a" | "$b" as letter]:
            return {(i, i + 1) for i, character in enumerate(text) if character == LETTERS[letter]}
        case ["$any"]:
            return {(i, i + 1) for i, character in enumerate(text) if character != NO_CHARACTER}
        case ["$or", left, right]:
            return matches(left, text) | matches(right, text)
        case ["$concat", left, right]:
            return join(matches(left, text), matches(right, text))
        case ["$star", body]:
            once, repeated = matches(body, text), EMPTY
            for _ in text:
                repeated = repeated | join(repeated, once)
            return repeated
        case ["$not", operand]:
            return ALL - matches(operand, text)
    raise UnknownProduction(regex)


def text_of(inputs: Values) -> list[int]:
    return [inputs[f"s_{i}"] for i in range(LENGTH)]


def run_start(term: Term, inputs: Values) -> Values:
    match term:
        case ["$eval", regex]:
            return {"r": (0, LENGTH) in matches(regex, text_of(inputs))}
    raise UnknownProduction(term)


def run_regex(regex: Term, inputs: Values) -> Values:
    spans = matches(regex, text_of(inputs))
    return {f"X_{start}_{end}": (start, end) in spans for start, end in ALL}


serve({"Start.Sem": run_start, "R.Sem": run_regex})
