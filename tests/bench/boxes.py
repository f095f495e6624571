"""Real machines and languages. A judge that shares nothing with semlens tests each rule against the interpreter."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from command import synth
from setting import Row, Rows, Setting, scratch

# The seconds that one box gets.
LIMIT = 60
# The boxes that the baseline is run on too.
COMPARED = ["wasm-int", "x86-flags"]


def judged(shared: Path, file: Path) -> Row:
    command = [sys.executable, str(shared / "judge/differ.py"), "--rules", str(file), str(file.parent)]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    right, size = re.search(r"(\d+)/\d+ right", report), re.search(r"([\d.]+) times", report)
    if not right:
        raise RuntimeError(f"the judge gave no verdict on {file}:\n{report}")
    return {"right": int(right[1]), "wrong": report.count("    WRONG "), "size": float(size[1]) if size else None}


def learned(setting: Setting, shared: Path, box: Path, backend: str) -> Row:
    with scratch() as folder:
        shutil.copytree(shared / "boxes", folder, dirs_exist_ok=True)
        file = folder / box.parent.name / box.name / f"{box.name}.sem"
        interpreter = shlex.split(re.findall(r":interpreter \((.*?)\)", file.read_text())[0])
        # Builds the interpreter, if it is compiled, before the clock starts.
        subprocess.run(interpreter, cwd=file.parent, stdin=subprocess.DEVNULL, check=True)
        arguments = ["--write", "--seed", "1", "--timeout", str(LIMIT), "--backend", backend]
        return synth(setting, file, interpreter, arguments) | judged(shared, file)


def measure(kind: str, setting: Setting) -> Rows:
    if not setting.shared:
        return
    for box in sorted((setting.shared / "boxes" / kind).iterdir()):
        if setting.only and box.name not in setting.only:
            continue
        yield box.name, learned(setting, setting.shared, box, "native")
        if box.name in COMPARED and shutil.which("cvc5"):
            yield f"{box.name}, baseline", learned(setting, setting.shared, box, "cvc5")
