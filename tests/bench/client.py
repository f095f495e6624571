"""Just enough of an editor to time the language server: one document, over standard input and output."""

import json
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from setting import Row, environment

PATIENCE_SECONDS = 300
CAPABILITIES = {
    "workspace": {"inlayHint": {"refreshSupport": True}},
    "textDocument": {"hover": {"contentFormat": ["markdown"]}, "publishDiagnostics": {"versionSupport": True}},
}


class Client:
    def __init__(self, binary: Path, file: Path, folder: Path, options: Row) -> None:
        self.file, self.text, self.version = file, file.read_text(), 1
        self.document = {"uri": file.as_uri()}
        self.latest: dict[str, Any] = {}  # the parameters of the last notification of each kind
        self.notifications = self.requests = 0
        self.inbox: SimpleQueue[Row | None] = SimpleQueue()
        pipe, ignored = subprocess.PIPE, subprocess.DEVNULL
        self.process = subprocess.Popen(
            [binary, "lsp"], env=environment(folder), stdin=pipe, stdout=pipe, stderr=ignored
        )
        threading.Thread(target=self.read, daemon=True).start()
        self.request("initialize", {"capabilities": CAPABILITIES, "initializationOptions": options})
        self.notify("initialized", {})

    def close(self) -> None:
        try:
            self.request("shutdown", None)
            self.notify("exit", None)
            self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()

    def read(self) -> None:
        assert self.process.stdout
        length = 0
        for line in self.process.stdout:
            if line.lower().startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
            elif not line.strip():
                self.inbox.put(json.loads(self.process.stdout.read(length)))
        self.inbox.put(None)

    def send(self, message: Row) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Row:
        try:
            message = self.inbox.get(timeout=PATIENCE_SECONDS)
        except Empty:
            raise RuntimeError(f"the server fell silent; its last status was {self.status}") from None
        if message is None:
            raise RuntimeError("the server ended")
        if "method" in message:
            self.latest[message["method"]] = message.get("params")
            self.notifications += 1
            if "id" in message:
                self.send({"id": message["id"], "result": None})
        return message

    def notify(self, method: str, params: Row | None) -> None:
        self.send({"method": method, "params": params})

    def request(self, method: str, params: Row | None) -> Any:
        self.requests += 1
        self.send({"id": self.requests, "method": method, "params": params})
        while "method" in (reply := self.receive()):
            pass
        if "error" in reply:
            raise RuntimeError(f"{method} failed: {reply['error']}")
        return reply["result"]

    def wait(self, condition: Callable[[], object]) -> None:
        """Tests the condition again after each word from the server, including any that came during the test."""
        while True:
            seen = self.notifications
            if condition():
                return
            if self.notifications == seen:
                self.receive()

    @property
    def status(self) -> Row:
        return dict(self.latest.get("semlens/status") or {"version": 0, "done": False, "productions": []})

    def states(self) -> list[str]:
        return [production["state"] for production in self.status["productions"]]

    def wait_until_learned(self) -> None:
        def settled() -> bool:
            status = self.status
            current = status["done"] and status["version"] == self.version
            if current and "unsolved" in self.states():
                raise RuntimeError(f"{self.file.name} has an unsolved production")
            return bool(current and self.states().count("learned") == status["total"])

        self.wait(settled)

    def wait_for_diagnostics(self) -> None:
        self.wait(lambda: self.latest.get("textDocument/publishDiagnostics", {}).get("version") == self.version)

    def open(self) -> None:
        item = self.document | {"languageId": "semgus", "version": self.version, "text": self.text}
        self.notify("textDocument/didOpen", {"textDocument": item})

    def position(self, offset: int) -> Row:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def change(self, old: str, new: str) -> Row:
        """Replaces the first `old` in our own text, and gives the notification that tells the server."""
        start = self.text.index(old)
        span = {"start": self.position(start), "end": self.position(start + len(old))}
        self.text = self.text.replace(old, new, 1)
        self.version += 1
        document = self.document | {"version": self.version}
        params = {"textDocument": document, "contentChanges": [{"range": span, "text": new}]}
        return {"method": "textDocument/didChange", "params": params}

    def save(self) -> None:
        self.file.write_text(self.text)
        self.notify("textDocument/didSave", {"textDocument": self.document})

    def hints(self) -> list[str]:
        whole = {"start": self.position(0), "end": self.position(len(self.text))}
        hints = self.request("textDocument/inlayHint", {"textDocument": self.document, "range": whole})
        return [hint["label"] for hint in hints or []]
