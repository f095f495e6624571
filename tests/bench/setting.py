"""What every part of the benchmark is given, and gives."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
GRAMMARS = ROOT / "grammars"

Row = dict[str, Any]
Rows = Iterator[tuple[str, Row]]  # each with its name in the table


@dataclass(frozen=True)
class Setting:
    binary: Path
    shared: Path | None  # a folder outside the repository, with further interpreters and a judge
    only: list[str]
    cap: int
    repeats: int
    faults: int
    rounds: int

    def wants(self, language: str) -> bool:
        return not self.only or language in self.only


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="semlens-bench-") as folder:
        yield Path(folder)


def environment(folder: Path) -> dict[str, str]:
    """Keeps the cache and the trust answers inside `folder`."""
    return os.environ | {"SEMLENS_CACHE_DIR": str(folder / "cache"), "SEMLENS_STATE_DIR": str(folder / "state")}
