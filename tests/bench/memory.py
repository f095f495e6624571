"""The resident memory of running processes, from /proc."""

import threading
from collections import defaultdict
from pathlib import Path

POLL_SECONDS = 0.004
POLLS_PER_SCAN = 50  # Finding the solvers reads all of /proc.


def memory_mb(pid: int, field: str) -> float:
    """VmRSS or VmHWM of one process, without its children; 0 once it has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0
    return next((round(int(line.split()[1]) * 1024 / 1e6, 1) for line in lines if line.startswith(field)), 0)


def descendants(root: int, program: str) -> list[int]:
    children = defaultdict(list)
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            head, _, rest = (folder / "stat").read_text(errors="replace").rpartition(")")
        except OSError:
            continue
        children[int(rest.split()[1])].append((int(folder.name), head.partition("(")[2]))
    family = list(children[root])
    for pid, _ in family:
        family.extend(children[pid])
    return [pid for pid, name in family if name == program]


class Peak(threading.Thread):
    """Follows a process and its solvers. The figure that the kernel gives on exit would include the interpreter."""

    def __init__(self, pid: int, solver: str | None) -> None:
        super().__init__(daemon=True)
        self.pid, self.solver, self.ended, self.mb = pid, solver, threading.Event(), 0.0
        self.start()

    def run(self) -> None:
        polls = 0
        while not self.ended.wait(POLL_SECONDS):
            polls += 1
            solvers = descendants(self.pid, self.solver) if self.solver and polls % POLLS_PER_SCAN == 0 else []
            self.mb = max(self.mb, memory_mb(self.pid, "VmHWM") + sum(memory_mb(pid, "VmRSS") for pid in solvers))

    def finish(self) -> float:
        self.ended.set()
        self.join()
        return round(self.mb, 1)
