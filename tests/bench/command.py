"""Timed runs of the command line."""

import json
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from setting import Row, Setting, environment, memory_mb, scratch

MEMORY_POLL_SECONDS = 0.004


def run(setting: Setting, arguments: Sequence[str], folder: Path) -> tuple[Row, Row]:
    """Runs semlens, logging its requests to `folder`. Gives its JSON report, and its time and memory."""
    command = [str(setting.binary), *arguments, "--no-cache", "--format", "json"]
    env = environment(folder) | {"SEMLENS_REQUEST_LOG": str(folder / "requests")}
    peak = 0.0
    ended = threading.Event()

    # The figure that the kernel gives on exit would include the interpreter and the solver.
    def watch_memory(pid: int) -> None:
        nonlocal peak
        while not ended.wait(MEMORY_POLL_SECONDS):
            peak = max(peak, memory_mb(pid, "VmHWM"))

    start = time.perf_counter()
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        threading.Thread(target=watch_memory, args=[process.pid], daemon=True).start()
        output, errors = process.communicate()
    seconds = time.perf_counter() - start
    ended.set()
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(command)} exited with {process.returncode}:\n{errors}{output[-2000:]}")
    return json.loads(output), {"seconds": round(seconds, 4), "peak_mb": peak}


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
    return ranked[len(ranked) // 2] | outcome | {"runs": len(ranked)}
