"""Languages past the published ones. They come with reference rules, which are erased here and served by the oracle."""

import re
import shlex

from command import median_run, synth
from setting import Rows, Setting, scratch

CASES = re.compile(r"\(!\s*\(match\s+\S+\s*\(")
TOKEN = re.compile(r'[()]|"[^"]*"|\|[^|]*\||;.*')


def end_of_list(text: str, start: int) -> int:
    """The place of the parenthesis that closes the list which is open at `start`."""
    depth = 1
    for token in TOKEN.finditer(text, start):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0:
            return token.start()
    raise RuntimeError("a match is not closed")


def without_rules(text: str) -> str:
    for cases in reversed(list(CASES.finditer(text))):
        text = text[: cases.end()] + text[end_of_list(text, cases.end()) :]
    return text


def measure(setting: Setting) -> Rows:
    if not setting.shared:
        return
    for kind in ("larger", "harder"):
        for reference in sorted((setting.shared / "languages" / kind).glob("*.sem")):
            if setting.only and reference.stem not in setting.only:
                continue
            interpreter = setting.oracle(reference)
            arguments = ["--interpreter", shlex.join(interpreter), "--seed"]
            with scratch() as folder:
                file = folder / reference.name
                file.write_text(without_rules(reference.read_text()))
                seeds = range(1, setting.repeats + 1)
                row = median_run(synth(setting, file, interpreter, [*arguments, str(seed)]) for seed in seeds)
            yield reference.stem, row
