"""What every part of the benchmark is given, and gives."""

import os
import sys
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
    shared: Path | None  # a folder with the reference languages, their oracle and the SemGuS corpus
    only: list[str]
    cap: int
    repeats: int
    rounds: int

    def oracle(self, reference: Path) -> list[str]:
        """The command of an interpreter that answers by the rules in `reference`."""
        assert self.shared
        return [sys.executable, str(self.shared / "judge/oracle.py"), str(reference)]


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="semlens-bench-") as folder:
        yield Path(folder)


def environment(folder: Path) -> dict[str, str]:
    """Keeps the cache and the trust answers inside `folder`."""
    return os.environ | {"SEMLENS_CACHE_DIR": str(folder / "cache"), "SEMLENS_STATE_DIR": str(folder / "state")}
