"""How time and memory grow: with the variables of Imp, and with the size of the file."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from command import median_run, run, synth
from setting import GRAMMARS, Row, Rows, Setting, environment, scratch


def imp(variables: int) -> str:
    """Imp without rules, with the nonterminals S0, E0 and B0."""
    names = [f"v{index}" for index in range(variables)]
    inputs, outputs = " ".join(names), " ".join(f"{name}_out" for name in names)
    state, new_state = (" ".join(f"({name} Int)" for name in words.split()) for words in (inputs, outputs))
    updates = " ".join(f"($assign_{name} E0) ($inc_{name}) ($dec_{name})" for name in names)
    reads = " ".join(f"(${name})" for name in names)
    return f"""
(declare-term-types
  ((S0 0) (E0 0) (B0 0))
  (({updates} ($seq S0 S0) ($ite B0 S0 S0) ($while B0 S0) ($do_while S0 B0))
   ({reads} ($0) ($1) ($+ E0 E0) ($- E0 E0))
   (($t) ($f) ($not B0) ($and B0 B0) ($or B0 B0) ($< E0 E0))))
(define-funs-rec
  ((S0.Sem ((t S0) {state} {new_state}) Bool)
   (E0.Sem ((t E0) {state} (r Int)) Bool)
   (B0.Sem ((t B0) {state} (r Bool)) Bool))
  ((! (match t ()) :input ({inputs}) :output ({outputs}))
   (! (match t ()) :input ({inputs}) :output (r))
   (! (match t ()) :input ({inputs}) :output (r))))
"""


def repeated(text: str, copies: int) -> str:
    return "".join(re.sub(r"\b([SEB])0\b", rf"\g<1>{copy}", text) for copy in range(copies))


def lay_out(folder: Path, variables: int, copies: int) -> tuple[Path, list[str]]:
    shutil.copy(GRAMMARS / "imp/protocol.py", folder)
    shutil.copy(Path(__file__).with_name("wide_imp.py"), folder)
    file = folder / "imp.sem"
    file.write_text(f'(set-info :interpreter ("python3" "wide_imp.py" "{copies}"))' + repeated(imp(variables), copies))
    return file, [sys.executable, "wide_imp.py", str(copies)]


def learn(setting: Setting, variables: int, copies: int) -> Row:
    with scratch() as folder:
        file, interpreter = lay_out(folder, variables, copies)
        seeds = range(1, setting.repeats + 1)
        return median_run(synth(setting, file, interpreter, ["--seed", str(seed)]) for seed in seeds)


def measure_variables(setting: Setting) -> Rows:
    for variables in (2, 8, 20):
        yield str(variables), learn(setting, variables, 1)


def solved_imp(setting: Setting, folder: Path, copies: int) -> Path:
    """A file that has the rules of each copy, and no interpreter."""
    file, _ = lay_out(folder, 2, 1)
    command = [str(setting.binary), "synth", str(file)]
    solved = subprocess.run(command, env=environment(folder), capture_output=True, text=True, check=True).stdout
    file.write_text(repeated(solved.partition("\n")[2], copies))
    return file


def measure_scaling(setting: Setting) -> Rows:
    for copies in (1, 10):
        yield f"synth {copies}", {"command": "synth", "copies": copies} | learn(setting, 2, copies)
    for copies in (100, 1000):
        with scratch() as folder:
            file = solved_imp(setting, folder, copies)
            runs = [run(setting, ["check", "--no-run", str(file)], folder) for _ in range(setting.repeats)]
            if diagnostics := runs[0][0]["diagnostics"]:
                raise RuntimeError(f"the generated file is not clean: {diagnostics[0]}")
            size = {"command": "check --no-run", "copies": copies, "bytes": file.stat().st_size}
            yield f"check {copies}", size | median_run(row for _, row in runs)
