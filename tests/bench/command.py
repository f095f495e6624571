"""Timed runs of the command line."""

import json
import re
import shlex
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from memory import Peak
from setting import Row, Setting, environment, scratch


def interpreter_of(file: Path) -> list[str]:
    """The command that a file names. It is run once, so that one in C is built before the clock starts."""
    command = shlex.split(re.findall(r":interpreter \((.*?)\)", file.read_text())[0])
    subprocess.run(command, cwd=file.parent, stdin=subprocess.DEVNULL, check=True)
    return command


def run(setting: Setting, arguments: Sequence[str], folder: Path) -> tuple[Row, Row]:
    """Runs semlens, logging its requests to `folder`. Gives its JSON report, and its time and memory."""
    command = [str(setting.binary), *arguments, "--no-cache", "--format", "json"]
    env = environment(folder) | {"SEMLENS_REQUEST_LOG": str(folder / "requests")}
    start = time.perf_counter()
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        peak = Peak(process.pid, "cvc5" if "cvc5" in arguments else None)
        output, errors = process.communicate()
    seconds = time.perf_counter() - start
    peak_mb = peak.finish()
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(command)} exited with {process.returncode}:\n{errors}{output[-2000:]}")
    return json.loads(output), {"seconds": round(seconds, 4), "peak_mb": peak_mb}


def synth(setting: Setting, file: Path, interpreter: Sequence[str], arguments: Sequence[str]) -> Row:
    """Learns a file, then replays its requests to one process of `interpreter` for the floor."""
    with scratch() as folder:
        report, row = run(setting, ["synth", str(file), "--rule-timeout", str(setting.cap), *arguments], folder)
        with (folder / "requests").open("rb") as requests:
            start = time.perf_counter()
            subprocess.run(interpreter, cwd=file.parent, stdin=requests, stdout=subprocess.DEVNULL, check=True)
            floor = time.perf_counter() - start
        with (folder / "requests").open("rb") as requests:
            queries = sum(1 for _ in requests)
    productions = report["productions"]
    missing = [production["name"] for production in productions if production["state"] != "learned"]
    found = {"rules": len(productions) - len(missing), "productions": len(productions), "missing": missing}
    return found | row | {"queries": queries, "floor": round(floor, 4), "cap": setting.cap}


def median_run(runs: Iterable[Row]) -> Row:
    """The run with the median time, but with the fewest rules of any run, so that no failure is hidden."""
    ranked = sorted(runs, key=lambda row: row["seconds"])
    worst = min(ranked, key=lambda row: row.get("rules", 0))
    outcome = {key: worst[key] for key in ("rules", "missing") if key in worst}
    return ranked[len(ranked) // 2] | outcome | {"runs": len(ranked), "slowest": ranked[-1]["seconds"]}
