"""Both back ends on the 16 published languages."""

import re
import shlex
import subprocess

from command import median_run, synth
from setting import GRAMMARS, Rows, Setting

# Liu et al. 2024: the sum of the times of a language's productions in the appendix's table, but for regex-simp,
# whose time stands in the text. None is a timeout at two hours.
PAPER_SECONDS = {
    "binop": 320,
    "bv-imp-saturated": None,
    "bv-imp-simple": 855,
    "bv-saturated": None,
    "bv-simple": 211,
    "cnf": 73,
    "cube": 1834,
    "currency": 45,
    "diff": None,
    "dnf": 128,
    "imp": 2424,
    "imp-arr": 949,
    "int-arith": 147,
    "ite-expr": 27,
    "regex": 789,
    "regex-simp": 1968,
}
PAPER_TIMEOUT = 7200
NAMES = list(PAPER_SECONDS)


def measure(backend: str, setting: Setting) -> Rows:
    for name in NAMES:
        if setting.only and name not in setting.only:
            continue
        file = GRAMMARS / name / f"{name}.sem"
        arguments = ["--backend", backend]
        if setting.shared:
            interpreter = setting.oracle(setting.shared / "languages/published" / file.name)
            arguments += ["--interpreter", shlex.join(interpreter)]
        else:
            interpreter = shlex.split(re.findall(r":interpreter \((.*?)\)", file.read_text())[0])
        # Builds the interpreter, if it is in C, before the clock starts.
        subprocess.run(interpreter, cwd=file.parent, stdin=subprocess.DEVNULL, check=True)
        seeds = range(1, 2 if backend == "cvc5" else setting.repeats + 1)
        row = median_run(synth(setting, file, interpreter, [*arguments, "--seed", str(seed)]) for seed in seeds)
        yield name, row | {"interpreter": "the reference oracle" if setting.shared else "the examples' interpreters"}
