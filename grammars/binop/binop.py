"""An interpreter for BinOp, which reads a string of binary digits as a number or counts its ones."""

from protocol import Term, UnknownProduction, serve


def bit(term: Term, x: bool) -> bool:
    match term:
        case ["$0"]:
            return False
        case ["$1"]:
            return True
        case ["$x"]:
            return x
    raise UnknownProduction(term)


def digits(term: Term, x: bool) -> str:
    match term:
        case ["$atom" | "$digit", last]:
            return "1" if bit(last, x) else "0"
        case ["$concat" | "$append", rest, last]:
            return digits(rest, x) + ("1" if bit(last, x) else "0")
    raise UnknownProduction(term)


def evaluate(term: Term, x: bool) -> int:
    match term:
        case ["$count", string]:
            return digits(string, x).count("1")
        case ["$bin2dec", string]:
            return int(digits(string, x), 2)
    raise UnknownProduction(term)


serve(
    {
        "S.Sem": lambda term, inputs: {"r": evaluate(term, **inputs)},
        "N.Sem": lambda term, inputs: {"r": evaluate(["$count", term], **inputs)},
        "M.Sem": lambda term, inputs: {"r": evaluate(["$bin2dec", term], **inputs)},
        "B.Sem": lambda term, inputs: {"r": bit(term, **inputs)},
    }
)
