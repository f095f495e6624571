"""Measures semlens, merges the figures into a JSON file, and rewrites the tables and chart of docs/performance.md."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import boxes
import faults
import growth
import languages
import latency
import report
import sitting
from results import Results
from setting import ROOT, Rows, Setting

PARTS: dict[str, Callable[[Setting], Rows]] = {
    "native": partial(languages.measure, "native"),
    "machines": partial(boxes.measure_examples, boxes.MACHINES),
    "real": partial(boxes.measure_examples, boxes.LANGUAGES),
    "faults": faults.measure,
    "latency": latency.measure,
    "variables": growth.measure_variables,
    "scaling": growth.measure_scaling,
    "memory": sitting.measure,
    "cvc5": partial(languages.measure, "cvc5"),
    "boxes": boxes.measure_outside,
}
# The parts that need nothing but the repository.
USUAL = [part for part in PARTS if part != "boxes"]


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 tests/bench", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all but boxes), or report for none")
    add("--only", nargs="+", default=[], metavar="LANGUAGE", help="for the parts that go through languages")
    add("--rule-timeout", type=positive, default=60, metavar="SECONDS", help="the cap for each production (default 60)")
    add("--repeats", type=positive, default=5, help="runs to take the median of; cvc5 runs once (default 5)")
    add("--faults", type=positive, default=40, help="the most planted faults of one kind (default 40)")
    add("--rounds", type=positive, default=3000, help="for memory; Imp gets a tenth (default 3000)")
    add("--afresh", action="store_true", help="first forget all saved figures")
    add("--out", type=Path, default=ROOT / "docs", metavar="FOLDER", help="where the results go (default docs)")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*PARTS, "report"}:
        parser.error(f"no part is named {unknown.pop()}")
    return arguments


def find_binary() -> Path:
    if given := os.environ.get("SEMLENS_BIN"):
        return Path(given).resolve(strict=True)
    subprocess.run(["cargo", "build", "--release", "--quiet", "--target-dir", "target"], cwd=ROOT, check=True)
    return ROOT / "target/release/semlens"


def main() -> None:
    arguments = parse_arguments()
    results = Results(arguments.out / "performance.json")
    if arguments.afresh:
        results.clear()
    if parts := [part for part in arguments.parts or USUAL if part != "report"]:
        # A version manager's shim for python3 can take longer to start than a language takes to learn.
        os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
        os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
        shared = os.environ.get("SEMLENS_SHARED")
        setting = Setting(
            binary=find_binary(),
            shared=Path(shared).resolve(strict=True) if shared else None,
            only=arguments.only,
            cap=arguments.rule_timeout,
            repeats=arguments.repeats,
            faults=arguments.faults,
            rounds=arguments.rounds,
        )
        for part in parts:
            name = None
            for name, row in PARTS[part](setting):
                print(f"{part} {name}: {row}", flush=True)
                results.record(part, name, row)
            if name is None:
                print(f"{part}: no language to measure; see --only", file=sys.stderr)
    print(f"wrote {report.write(results, arguments.out)}")


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
