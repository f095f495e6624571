"""Plants faults that are rarely reached in interpreters, and counts those that `check` finds in the right rules."""

import itertools
import random
import shutil
import string
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from command import run
from setting import GRAMMARS, Rows, Setting, environment, scratch

WORD_CORNERS = [0, 1, 2, 31, 32, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1]
INTEGER_CORNERS = [0, 1, -1, 2, 2**31 - 1, -(2**31), 2**63 - 1, -(2**63)]
CHARACTERS = string.ascii_letters + string.digits + string.punctuation + " \n\t\r\0é€😀"


@dataclass(frozen=True)
class Fault:
    production: str
    place: str  # in words, for the report
    code: str  # redefines a function of the interpreter, which then calls the new one on subterms too


def wrapper(function: str, production: str, body: str) -> str:
    """`body` may change `result`. It has the term as `term`, the other arguments as `state`, and `right`."""
    return f"""
right = {function}
def {function}(term, *state, **named):
    state = (*state, *named.values())
    result = right(term, *state)
    if term[0] == {production!r}:
        {body}
    return result
"""


def corner_pairs(productions: list[str], corners: list[int]) -> Iterator[Fault]:
    for production, pair in itertools.product(productions, itertools.product(corners, repeat=2)):
        body = f"result ^= tuple(right(child, *state) for child in term[1:]) == {pair}"
        yield Fault(production, f"at {pair}", wrapper("evaluate", production, body))


def loop_exits() -> Iterator[Fault]:
    for production, turns, variable in itertools.product(["$while", "$do_while"], range(1, 5), range(2)):
        condition, body = ("term[1]", "term[2]") if production == "$while" else ("term[2]", "term[1]")
        lines = [
            f"turns = int({production == '$do_while'})",
            f"state = right({body}, *state) if turns else state",
            f"while holds({condition}, *state): spend_fuel(); state, turns = right({body}, *state), turns + 1",
            f"result = tuple(value + (turns == {turns} and place == {variable}) for place, value in enumerate(result))",
        ]
        place = f"{'xy'[variable]} after {turns} turns"
        yield Fault(production, place, wrapper("execute", production, "\n        ".join(lines)))


def characters() -> Iterator[Fault]:
    for production, character in itertools.product(["$join", "$first", "$rest", "$without"], CHARACTERS):
        body = f"result += '!' * ({character!r} in right(term[1], *state))"
        yield Fault(production, f"at {character!r}", wrapper("evaluate", production, body))


def kinds() -> Iterator[tuple[str, Path, Iterator[Fault]]]:
    words = ["$eq", "$bvand", "$bvor", "$bvxor", "$bvshl", "$bvlshr", "$bvudiv", "$bvadd", "$bvsub", "$bvmul"]
    yield "One pair of corner words", GRAMMARS / "bv-saturated", corner_pairs(words, WORD_CORNERS)
    yield "One pair of corner integers", GRAMMARS / "imp", corner_pairs(["$+", "$-"], INTEGER_CORNERS)
    yield "One loop exit", GRAMMARS / "imp", loop_exits()
    yield "One character", Path(__file__).parent / "text", characters()


def is_found(setting: Setting, file: Path, fault: Fault, seed: int) -> bool:
    # No replacement is wanted, so the search for one gets the least time.
    report, _ = run(setting, ["check", str(file), "--seed", str(seed), "--rule-timeout", "0.05"], file.parent)
    return any(it["production"] == fault.production and it["code"] == "mismatch" for it in report["diagnostics"])


def measure(setting: Setting) -> Rows:
    for kind, example, all_faults in kinds():
        faults = list(all_faults)
        faults = random.Random(1).sample(faults, min(setting.faults, len(faults)))
        missed = []
        with scratch() as folder:
            shutil.copy(GRAMMARS / "imp/protocol.py", folder)
            shutil.copytree(example, folder, dirs_exist_ok=True)
            file, source = folder / f"{example.name}.sem", folder / f"{example.name.replace('-', '_')}.py"
            learn = [str(setting.binary), "synth", str(file), "--write", "--no-cache"]
            subprocess.run(learn, env=environment(folder), capture_output=True, check=True)
            before, start, after = source.read_text().rpartition("\nserve(")
            for seed, fault in enumerate(faults):
                source.write_text(before + fault.code + start + after)
                if not is_found(setting, file, fault, seed):
                    missed.append(f"{fault.production} {fault.place}")
        yield kind, {"language": example.name, "planted": len(faults), "missed": missed}
