"""The language server on grammars/imp: how soon it answers, and whether its memory stays flat."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median, quantiles

from client import Client
from memory import memory_mb
from setting import GRAMMARS, Row, Rows, Setting, scratch

PRODUCTIONS = 22
KEYSTROKES = 40
HOVERS = 500
LARGE_FILE = "corpus/benchmarks/regular-expressions/alpharegex/GCPE_07.sl"
MINUS, TIMES = ") - evaluate(", ") * evaluate("


@contextmanager
def copy_of_imp() -> Iterator[Path]:
    with scratch() as folder:
        yield Path(shutil.copytree(GRAMMARS / "imp", folder / "imp"))


def editor(setting: Setting, imp: Path) -> closing[Client]:
    return closing(Client(setting.binary, imp / "imp.sem", imp.parent, {"trusted": True}))


def replace(file: Path, old: str, new: str) -> None:
    if old not in (text := file.read_text()):
        raise RuntimeError(f"{file.name} no longer has {old!r}")
    file.write_text(text.replace(old, new))


def since(start: float) -> float:
    return (time.perf_counter() - start) * 1000


def summary(times: list[float], target: int) -> Row:
    return {"ms": round(median(times), 2), "worst": round(max(times), 2), "samples": len(times), "target": target}


def open_to_hints(setting: Setting, imp: Path, hints: int) -> float:
    with editor(setting, imp) as client:
        start = time.perf_counter()
        client.open()
        client.wait(lambda: len(client.hints()) >= hints)
        elapsed = since(start)
        client.wait_until_learned()
    return elapsed


def swap_operator(client: Client) -> tuple[float, float]:
    """Turns subtraction into a product, or back. Gives the times until the new hint shows, and until it has passed."""
    source = client.file.with_name("imp.py")
    old, new, hint = (MINUS, TIMES, "r = a * b") if MINUS in source.read_text() else (TIMES, MINUS, "r = a - b")
    start = time.perf_counter()
    replace(source, old, new)
    client.wait(lambda: any(hint in label for label in client.hints()))
    shown = since(start)
    client.wait(lambda: hint in client.hints())
    passed = since(start)
    client.wait_until_learned()
    return shown, passed


def keystrokes(client: Client, count: int) -> list[float]:
    """Types a stray letter in a command's name and deletes it again, so that each keystroke changes the findings."""
    times = []
    for stroke in range(count):
        spellings = ["(define-funs-rec", "(define-funs-recx"]
        change = client.change(spellings[stroke % 2], spellings[1 - stroke % 2])
        start = time.perf_counter()
        client.send(change)
        client.wait_for_diagnostics()
        times.append(since(start))
    return times


def cpu_seconds() -> float:
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK")


def hovers_under_load(setting: Setting) -> Row:
    with copy_of_imp() as imp:
        # Imp is learned too soon to hover much, so two productions are given results that no rule fits.
        for operator in "+-":
            operands = ["evaluate(left, x, y)", "evaluate(right, x, y)"]
            replace(imp / "imp.py", f" {operator} ".join(operands), f"hash(({', '.join(operands)})) % 1009")
        with editor(setting, imp) as client:
            client.open()
            client.wait(lambda: client.states().count("learned") >= 10 and client.states().count("running") >= 2)
            place = {"textDocument": client.document, "position": client.position(client.text.index("$inc_x") + 1)}
            times: list[float] = []
            began, cpu = time.perf_counter(), cpu_seconds()
            while len(times) < HOVERS and not client.status["done"]:
                start = time.perf_counter()
                if not client.request("textDocument/hover", place):
                    raise RuntimeError("the hover of $inc_x is empty")
                times.append(since(start))
                time.sleep(0.005)
            cores = (cpu_seconds() - cpu) / (since(began) / 1000)
    if len(times) < 100:
        raise RuntimeError(f"the run ended after {len(times)} hovers, too few for a 99th percentile")
    return summary(times, 20) | {"ms": round(quantiles(times, n=100)[98], 2), "note": f"{cores:.1f} cores busy"}


def measure(setting: Setting) -> Rows:
    cold, warm = [], []
    for _ in range(setting.repeats):
        with copy_of_imp() as imp:
            cold.append(open_to_hints(setting, imp, 1))
            warm.append(open_to_hints(setting, imp, PRODUCTIONS))
    yield "Open, cold cache, to first hint", summary(cold, 300)
    yield "Open, warm cache, to all hints", summary(warm, 100)

    with copy_of_imp() as imp, editor(setting, imp) as client:
        client.open()
        client.wait_until_learned()
        swaps, searches = [], set()
        for _ in range(setting.repeats):
            swaps.append(swap_operator(client))
            searches.add(sum(production["searched"] for production in client.status["productions"]))
        note = {"note": f"searches: {' or '.join(map(str, sorted(searches)))}"}
        yield "One operator changed in the interpreter, to its new hint", summary([it[0] for it in swaps], 100) | note
        yield "The same, until that rule can be accepted", summary([it[1] for it in swaps], 500)
        yield "Keystroke to diagnostics", summary(keystrokes(client, KEYSTROKES), 20)

    if setting.shared:
        with scratch() as folder, closing(Client(setting.binary, setting.shared / LARGE_FILE, folder, {})) as client:
            client.open()
            client.wait_for_diagnostics()
            yield "Keystroke to diagnostics, in GCPE_07.sl (3.6 MB)", summary(keystrokes(client, KEYSTROKES), 500)
    yield "Hover during synthesis, 99th percentile", hovers_under_load(setting)


def measure_memory(setting: Setting) -> Rows:
    """The rounds take turns to change a comment, the grammar and the interpreter."""
    checkpoints = {1, *(setting.rounds * tenth // 10 for tenth in (1, 2, 4, 6, 8, 10))}
    resident = {}
    with copy_of_imp() as imp, editor(setting, imp) as client:
        client.open()
        client.wait_until_learned()
        for number in range(1, setting.rounds + 1):
            if number % 3 == 0:
                swap_operator(client)
            else:
                if number % 3 == 1:
                    old, new = client.text.partition("\n")[0], f";; round {number}"
                else:
                    old, new = ("($0)", "#| zero |#") if "($0)" in client.text else ("#| zero |#", "($0)")
                client.send(client.change(old, new))
                client.save()
                client.wait_until_learned()
            if number in checkpoints:
                time.sleep(0.1)  # The server gives memory back just after its last status.
                resident[str(number)] = memory_mb(client.process.pid, "VmRSS")
    yield "imp", {"resident_mb": resident}
