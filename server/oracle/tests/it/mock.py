"""An interpreter for the language in support.rs. Its argument says how it misbehaves."""

import json
import os
import subprocess
import sys
import time

MODE = sys.argv[1]


def note(name, *pids):
    """Appends process ids to a file, in one write."""
    with open(name, "a") as file:
        file.write("".join(f"{pid}\n" for pid in pids))


def spin():
    while True:
        pass


def leave_children():
    sleepers = [subprocess.Popen(["sleep", "600"], start_new_session=apart) for apart in (False, True)]
    note("pids", *(sleeper.pid for sleeper in sleepers))
    # A daemon: in a session of its own, and its parent has left.
    subprocess.run(["sh", "-c", "sleep 600 & echo $! >>pids"], start_new_session=True, check=True)
    note("ready", os.getpid())


def odd(value):
    """The meaning of `$odd`, where modes that fail on some terms only do so."""
    if MODE == "crash":
        raise KeyError("no such operator")
    if MODE == "exit":
        sys.exit(0)
    if MODE == "hang" or (MODE == "hang_if_negative" and value < 0):
        spin()
    if MODE == "children":
        leave_children()
        time.sleep(600)
    while MODE == "stderr_flood":
        sys.stderr.write("again\n" * 10000)
    while MODE == "stdout_flood":
        sys.stdout.write(("again" * 1000 + "\n") * 10)
    while MODE == "endless_line":
        sys.stdout.write("7" * 100000)
    if MODE == "slow_odd":
        time.sleep(0.005)
        note("odd", value)
    if MODE == "random":
        return time.monotonic_ns()
    return value


def evaluate(term, x):
    match term:
        case ["$x"]:
            return x
        case ["$lit", number]:
            return number
        case ["$+", left, right]:
            return evaluate(left, x) + evaluate(right, x)
        case ["$odd", child]:
            return odd(evaluate(child, x))


def reply(request):
    result = evaluate(request["term"], request["inputs"]["x"])
    if MODE == "debug":
        print("evaluating", request)
        print(json.dumps(request))
        print(json.dumps({"outputs": {"r": 0}}))
        print("no line end", end="")
    if MODE == "chatty":
        sys.stderr.write("thinking\n" * 20000)
    if MODE == "slow":
        time.sleep(0.01)
    if MODE == "hang_all":
        time.sleep(600)
    if MODE == "crash_all":
        raise NameError("evaluat")
    if MODE == "reported" and request["term"][0] == "$odd":
        return {"id": request["id"], "error": "no such operator"}
    outputs = {"missing": {}, "wrong_sort": {"r": True}}.get(MODE, {"r": result})
    return {"id": {"unknown_id": 99999, "fixed_id": 1}.get(MODE, request["id"]), "outputs": outputs}


def main():
    note("pids", os.getpid())
    if MODE == "deaf":
        time.sleep(600)
    # Buffered whatever the environment says.
    sys.stdout = os.fdopen(1, "w", buffering=1 << 16, closefd=False)
    for line in sys.stdin:
        answer = reply(json.loads(line))
        text = repr(answer) if MODE == "repr" else json.dumps(answer)
        print(text, end="" if MODE == "no_line_end" else "\n", flush=MODE != "no_flush")
        if MODE == "once":
            return


main()
