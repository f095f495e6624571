"""Real machines and languages: those in grammars/, and others that are not in the repository."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from command import interpreter_of, run, synth
from setting import GRAMMARS, Row, Rows, Setting, scratch

# The seconds that one language gets.
LIMIT = 60
MACHINES = ["wasm-int", "wasm-float", "riscv"]
LANGUAGES = ["sqlite", "lua"]
# Those that the baseline is run on too.
COMPARED = ["wasm-int", "x86-flags"]


def backends(name: str) -> list[tuple[str, str]]:
    """Each with the name of its row."""
    is_compared = name in COMPARED and shutil.which("cvc5")
    return [(name, "native"), *([(f"{name}, baseline", "cvc5")] if is_compared else [])]


def learn(setting: Setting, file: Path, backend: str) -> Row:
    arguments = ["--write", "--seed", "1", "--timeout", str(LIMIT), "--backend", backend]
    return synth(setting, file, interpreter_of(file), arguments)


def retested(setting: Setting, file: Path, learned: Row) -> Row:
    # No rule is wanted for what is unsolved, so the search for one gets the least time.
    report, _ = run(setting, ["check", str(file), "--seed", "2", "--rule-timeout", "0.05"], file.parent)
    problems = [it for it in report["diagnostics"] if it["severity"] in ("error", "warning") and it["production"]]
    doubted = {it["production"] for it in problems} - set(learned["missing"])
    wrong = {it["production"] for it in problems if it["code"] == "mismatch"}
    return learned | {"right": learned["rules"] - len(doubted), "wrong": len(wrong)}


def measure_examples(names: list[str], setting: Setting) -> Rows:
    for name in filter(setting.wants, names):
        for title, backend in backends(name):
            with scratch() as folder:
                file = shutil.copytree(GRAMMARS / name, folder / name) / f"{name}.sem"
                yield title, retested(setting, file, learn(setting, file, backend))


def judged(shared: Path, file: Path) -> Row:
    command = [sys.executable, str(shared / "judge/differ.py"), "--rules", str(file), str(file.parent)]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    right, size = re.search(r"(\d+)/\d+ right", report), re.search(r"([\d.]+) times", report)
    if not right:
        raise RuntimeError(f"the judge gave no verdict on {file}:\n{report}")
    return {"right": int(right[1]), "wrong": report.count("    WRONG "), "size": float(size[1]) if size else None}


def measure_outside(setting: Setting) -> Rows:
    if not setting.shared:
        raise RuntimeError("the part `boxes` needs SEMLENS_SHARED")
    boxes = [box for kind in ("machines", "languages") for box in sorted((setting.shared / "boxes" / kind).iterdir())]
    for box in (box for box in boxes if setting.wants(box.name)):
        for title, backend in backends(box.name):
            with scratch() as folder:
                shutil.copytree(setting.shared / "boxes", folder, dirs_exist_ok=True)
                subprocess.run(["chmod", "-R", "u+w", folder], check=True)  # The original may be read-only.
                file = folder / box.parent.name / box.name / f"{box.name}.sem"
                yield title, learn(setting, file, backend) | judged(setting.shared, file)
