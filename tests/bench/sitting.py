"""Whether the language server's memory stays flat over a long session."""

import shutil
import time
from contextlib import closing
from dataclasses import dataclass

from client import Client
from memory import memory_mb
from setting import GRAMMARS, Row, Rows, Setting, scratch


@dataclass(frozen=True)
class Edits:
    operators: tuple[str, str]  # in the interpreter
    production: str  # in the grammar
    cost: int  # how many times fewer rounds it gets, since each takes longer


LANGUAGES = {
    "binop": Edits(("x), 2)", "x), 3)"), "($0)", 1),
    "imp": Edits((") - evaluate(", ") * evaluate("), "($0)", 10),
}
REMOVED = "#| removed |#"


def swap(text: str, first: str, second: str) -> tuple[str, str]:
    return (first, second) if first in text else (second, first)


def play(client: Client, edits: Edits, number: int) -> None:
    """The rounds take turns to change a comment, the grammar and the interpreter."""
    if number % 3 == 0:
        source = client.file.with_suffix(".py")
        source.write_text(source.read_text().replace(*swap(source.read_text(), *edits.operators)))
        client.wait(lambda: not client.status["done"])
    else:
        comment = client.text.partition("\n")[0], f";; round {number}"
        client.send(client.change(*(comment if number % 3 == 1 else swap(client.text, edits.production, REMOVED))))
        client.save()
    client.wait_until_learned()


def resident(setting: Setting, name: str, rounds: int) -> Row:
    checkpoints, sizes = {1, *(rounds * tenth // 10 for tenth in (1, 2, 4, 6, 8, 10))}, {}
    with scratch() as folder:
        file = shutil.copytree(GRAMMARS / name, folder / name) / f"{name}.sem"
        with closing(Client(setting.binary, file, folder, {"trusted": True})) as client:
            client.open()
            client.wait_until_learned()
            for number in range(1, rounds + 1):
                play(client, LANGUAGES[name], number)
                if number in checkpoints:
                    time.sleep(0.1)  # The server gives memory back just after its last status.
                    sizes[str(number)] = memory_mb(client.process.pid, "VmRSS")
    return sizes


def measure(setting: Setting) -> Rows:
    for name in filter(setting.wants, LANGUAGES):
        yield name, {"resident_mb": resident(setting, name, max(setting.rounds // LANGUAGES[name].cost, 1))}
