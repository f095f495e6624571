"""The language server on two examples: how soon it answers."""

import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from statistics import median, quantiles

from client import Client
from command import interpreter_of
from growth import solved_imp
from setting import GRAMMARS, Row, Rows, Setting, scratch

PRODUCTIONS = 22
KEYSTROKES = 40
HOVERS = 500
LARGE_FILE_COPIES = 100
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


def summary(times: list[float]) -> Row:
    return {"ms": round(median(times), 2), "worst": round(max(times), 2), "samples": len(times)}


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


def swap_instruction(setting: Setting) -> list[float]:
    """Has Wasmtime run `i32.xor` as `i32.and`, and back. Gives the times until one more hint is of that operator."""
    plain, swapped = "compiled(name, len(", 'compiled(name.replace("i32.xor", "i32.and"), len('
    times = []
    with scratch() as folder:
        wasm = Path(shutil.copytree(GRAMMARS / "wasm-int", folder / "wasm-int"))
        source = wasm / interpreter_of(wasm / "wasm-int.sem")[-1]
        with closing(Client(setting.binary, wasm / "wasm-int.sem", folder, {"trusted": True})) as client:
            client.open()
            client.wait_until_learned()
            for turn in range(setting.repeats):
                old, new, hint = (swapped, plain, "r = a ^ b") if turn % 2 else (plain, swapped, "r = a & b")
                wanted, start = hints_with(client, hint) + 1, time.perf_counter()
                replace(source, old, new)
                client.wait(partial(has_hints, client, hint, wanted))
                times.append(since(start))
                client.wait_until_learned()
    return times


def hints_with(client: Client, text: str) -> int:
    return sum(text in label for label in client.hints())


def has_hints(client: Client, text: str, count: int) -> bool:
    return hints_with(client, text) >= count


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
    return summary(times) | {"ms": round(quantiles(times, n=100)[98], 2), "note": f"{cores:.1f} cores busy"}


def interpreter_start(imp: Path) -> float:
    """What no server can save: the time that the interpreter takes to start, and to end at once."""
    command, start = interpreter_of(imp / "imp.sem"), time.perf_counter()
    subprocess.run(command, cwd=imp, stdin=subprocess.DEVNULL, check=True)
    return since(start)


def measure(setting: Setting) -> Rows:
    starts, cold, warm = [], [], []
    for _ in range(setting.repeats):
        with copy_of_imp() as imp:
            starts.append(interpreter_start(imp))
            cold.append(open_to_hints(setting, imp, 1))
            warm.append(open_to_hints(setting, imp, PRODUCTIONS))
    yield "The interpreter alone, to start and end", summary(starts)
    yield "Open, cold cache, to first hint", summary(cold)
    yield "Open, warm cache, to all hints", summary(warm)

    with copy_of_imp() as imp, editor(setting, imp) as client:
        client.open()
        client.wait_until_learned()
        swaps, searches = [], set()
        for _ in range(setting.repeats):
            swaps.append(swap_operator(client))
            searches.add(sum(production["searched"] for production in client.status["productions"]))
        note = {"note": f"searches: {' or '.join(map(str, sorted(searches)))}"}
        yield "One operator changed in the interpreter, to its new hint", summary([it[0] for it in swaps]) | note
        yield "The same, until that rule can be accepted", summary([it[1] for it in swaps])
        yield "Keystroke to diagnostics", summary(keystrokes(client, KEYSTROKES))

    yield "One instruction changed in wasm-int, to its new hint", summary(swap_instruction(setting))

    with scratch() as folder:
        file = solved_imp(setting, folder, LARGE_FILE_COPIES)
        with closing(Client(setting.binary, file, folder, {"run": "manual"})) as client:
            client.open()
            client.wait_for_diagnostics()
            title = f"Keystroke to diagnostics, with {PRODUCTIONS * LARGE_FILE_COPIES:,} written rules"
            yield title, summary(keystrokes(client, KEYSTROKES)) | {"note": f"{file.stat().st_size / 1e3:.0f} kB"}
    yield "Hover during synthesis, 99th percentile", hovers_under_load(setting)
