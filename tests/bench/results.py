"""The saved figures. Each row is saved as it is measured, so a long run can be stopped, or done in pieces."""

import json
import os
import re
import subprocess
from datetime import date
from pathlib import Path

from setting import ROOT, Row

VERSION = 1


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.parts = self.load()

    def load(self) -> dict[str, dict[str, Row]]:
        if not self.path.exists():
            return {}
        saved = json.loads(self.path.read_text())
        if saved["version"] != VERSION:
            raise RuntimeError(f"{self.path} has version {saved['version']}, not {VERSION}; move it away")
        return dict(saved["parts"])

    def clear(self) -> None:
        self.path.unlink(missing_ok=True)
        self.parts = {}

    def record(self, part: str, name: str, row: Row) -> None:
        self.parts = self.load()  # Another run may have added rows meanwhile.
        self.parts.setdefault(part, {})[name] = row | {"measured": circumstances()}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({"version": VERSION, "parts": self.parts}, indent=1) + "\n")
        draft.replace(self.path)


def circumstances() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    commit = subprocess.run(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True).stdout
    cores = f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}"
    return f"{date.today()} at commit {commit.strip() or 'unknown'}, on {cores}"
