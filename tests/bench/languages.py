"""Both back ends on the 16 published languages."""

from command import interpreter_of, median_run, synth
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
    for name in filter(setting.wants, NAMES):
        file = GRAMMARS / name / f"{name}.sem"
        interpreter, arguments = interpreter_of(file), ["--backend", backend, "--seed"]
        seeds = range(1, 2 if backend == "cvc5" else setting.repeats + 1)
        yield name, median_run(synth(setting, file, interpreter, [*arguments, str(seed)]) for seed in seeds)
