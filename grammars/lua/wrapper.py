"""Runs terms on a command that reads source text. Keep this file and protocol.py next to your adapter."""

import re
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from protocol import GaveUp, Request, Undefined, UnknownProduction, Values, serve_batches

Result = Values | Exception


@dataclass
class Case:
    """How a request under one relation is run."""

    # Source text that prints one line: the outputs, with white space between them, or `!undefined WHY` or
    # `!gave_up WHY`. In it `{term}` stands for the term, and the name of an input in braces for its value.
    source: str
    # For each output, in the order printed, what reads it.
    outputs: Mapping[str, Callable[[str], Any]]


@dataclass
class Wrapper:
    # It reads the source on standard input, or from a file if one of its words holds `{}`.
    command: Sequence[str]
    # For each production, its source text. `{0}` stands for its first child, `{x}` for the input x, `{{` for a brace.
    templates: Mapping[str, str]
    cases: Mapping[str, Case]
    # The source text of a value.
    literal: Callable[[Any], str] = str
    # What stands before and after the cases of one run.
    prelude: str = ""
    ending: str = ""
    # A run that fails has no result if its standard error matches this. Any other is an error.
    undefined: str | None = None
    # How the name of the source file ends.
    suffix: str = ""

    def serve(self) -> None:
        """Answers requests until the input ends, all that are waiting by one run of the command."""
        serve_batches(self.answer)

    def answer(self, requests: list[Request]) -> list[Result]:
        results: dict[int, Result] = {}
        sources: dict[int, str] = {}
        for place, request in enumerate(requests):
            try:
                sources[place] = self.source(request)
            except Exception as error:  # One broken template must not stop the others.
                results[place] = error
        for place, line in zip(sources, self.lines(list(sources.values())), strict=True):
            results[place] = line if isinstance(line, Exception) else read(line, self.cases[requests[place].relation])
        return [results[place] for place in range(len(requests))]

    def source(self, request: Request) -> str:
        def text(value: Any) -> str:
            if not (isinstance(value, list) and value and isinstance(value[0], str)):
                return self.literal(value)
            if value[0] not in self.templates:
                raise UnknownProduction(value)
            return self.templates[value[0]].format(*map(text, value[1:]), **inputs)

        inputs = {name: self.literal(value) for name, value in request.inputs.items()}
        return self.cases[request.relation].source.format_map(inputs | {"term": text(request.term)})

    def lines(self, sources: list[str]) -> list[str | Exception]:
        """What each source prints. A run that goes wrong is halved until the one at fault stands alone."""
        if not sources:
            return []
        try:
            ran = self.run("\n".join([self.prelude, *sources, self.ending]))
        except OSError as error:
            raise SystemExit(f"cannot run {self.command[0]}: {error.strerror}") from None
        lines = ran.stdout.split("\n")[:-1]
        if ran.returncode == 0 and len(lines) == len(sources):
            return list(lines)
        if len(sources) > 1:
            return self.lines(sources[: len(sources) // 2]) + self.lines(sources[len(sources) // 2 :])
        if ran.returncode == 0:
            return [ValueError(f"`{sources[0]}` printed {len(lines)} lines, not one")]
        if self.undefined is not None and (found := re.search(self.undefined, ran.stderr)):
            return [Undefined(found[0])]
        return [RuntimeError(f"{self.command[0]} failed on `{sources[0]}`: {ran.stderr.strip()}")]

    def run(self, program: str) -> subprocess.CompletedProcess[str]:
        def start(words: Sequence[str], text: str) -> subprocess.CompletedProcess[str]:
            return subprocess.run(words, input=text, capture_output=True, encoding="utf-8", errors="replace")

        if not any("{}" in word for word in self.command):
            return start(self.command, program)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, f"cases{self.suffix}")
            file.write_text(program, encoding="utf-8")
            return start([word.replace("{}", str(file)) for word in self.command], "")


def read(line: str, case: Case) -> Result:
    for mark, reason in ("!undefined", Undefined), ("!gave_up", GaveUp):
        if line.startswith(mark):
            return reason(line.removeprefix(mark).strip())
    words = line.split(maxsplit=len(case.outputs) - 1) if len(case.outputs) > 1 else [line]
    try:
        return {name: reader(word) for (name, reader), word in zip(case.outputs.items(), words, strict=True)}
    except (ValueError, KeyError):
        return ValueError(f"cannot read {', '.join(case.outputs)} from the line `{line}`")


def boolean(word: str) -> bool:
    """Reads an output of sort Bool."""
    return {"true": True, "1": True, "false": False, "0": False}[word.strip().lower()]
