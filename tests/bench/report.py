"""Fills the marked places of performance.md, and draws its chart."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import chart
from languages import NAMES, PAPER_SECONDS
from results import Results
from setting import ROOT, Row

Part = dict[str, Row]

PLACE = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(header: str, rows: Iterable[list[str]]) -> str:
    titles = header.split(" | ")
    lines = [titles, ["---"] + ["--:"] * (len(titles) - 1), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def seconds(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.{1 if value >= 10 else 2}f}"


RUN_HEADER = "Rules | Wall (s) | Floor (s) | Queries | Peak (MB)"


def run_cells(row: Row | None) -> list[str]:
    if not row:
        return [""] * 5
    rules = f"{row['rules']}/{row['productions']}"
    return [rules, seconds(row["seconds"]), seconds(row["floor"]), f"{row['queries']:,}", f"{row['peak_mb']:.0f}"]


def total(rows: list[Row]) -> Row | None:
    if not rows:
        return None
    sums = {key: sum(row[key] for row in rows) for key in ("rules", "productions", "seconds", "floor", "queries")}
    return sums | {"peak_mb": max(row["peak_mb"] for row in rows)}


def distinct(rows: Iterable[Row], key: str) -> str:
    return "; ".join(sorted({str(row[key]) for row in rows}))


def machine(row: Row) -> str:
    return str(row["measured"]).partition(", on ")[2]


def footer(part: Part) -> str:
    return f"\nMeasured {distinct(part.values(), 'measured')}.\n"


def backend_note(title: str, part: Part) -> str:
    rows = list(part.values())
    if not rows:
        return f"- {title}: not measured.\n"
    return (
        f"- {title}: a cap of {distinct(rows, 'cap')} s for each production. "
        f"Runs of each language: {distinct(rows, 'runs')}. Measured {distinct(rows, 'measured')}.\n"
    )


def summary_table(native: Part, baseline: Part) -> str:
    if not (sums := total([*native.values()])):
        return ""
    rows = [
        ["Slowest run of any language (s)", seconds(max(row["slowest"] for row in native.values()))],
        [f"All {len(native)} languages (s)", seconds(sums["seconds"])],
        ["Wall time over the floor", f"{sums['seconds'] / sums['floor']:.2f}"],
        ["Peak (MB)", f"{sums['peak_mb']:.0f}"],
    ]
    # Times taken on different machines do not compare.
    both = [name for name in native if name in baseline and machine(baseline[name]) == machine(native[name])]
    finished = [name for name in both if not baseline[name]["missing"]]
    if finished:
        ratio = sum(baseline[name]["seconds"] for name in finished) / sum(native[name]["seconds"] for name in finished)
        rows.append([f"Baseline's time over ours, on the {len(finished)} where it finds every rule", f"{ratio:,.1f}"])
    return table("Measure | Result", rows) + "\n"


def languages_table(native: Part, baseline: Part) -> str:
    rows = []
    for name in NAMES:
        paper = f"{time:,}" if (time := PAPER_SECONDS[name]) else "timeout"
        rows.append([name, *run_cells(native.get(name)), *run_cells(baseline.get(name)), paper])
    rows.append(["**All**", *run_cells(total([*native.values()])), *run_cells(total([*baseline.values()])), ""])
    baseline_header = " | ".join(f"Baseline {title[0].lower()}{title[1:]}" for title in RUN_HEADER.split(" | "))
    text = summary_table(native, baseline) + table(
        f"Language | {RUN_HEADER} | {baseline_header} | The paper's (s)", rows
    )
    return text + "\n" + backend_note("semlens", native) + backend_note("Baseline", baseline)


def latency_table(part: Part) -> str:
    def cells(name: str, row: Row) -> list[str]:
        note = f" ({row['note']})" if "note" in row else ""
        return [name + note, f"{row['ms']:.1f}", f"{row['worst']:.1f}", str(row["samples"])]

    return table("Event | Time (ms) | Slowest (ms) | Samples", (cells(name, row) for name, row in part.items()))


def runs_table(title: str, part: Part) -> str:
    return table(f"{title} | {RUN_HEADER}", ([name, *run_cells(row)] for name, row in part.items()))


def boxes_table(part: Part) -> str:
    has_sizes = any("size" in row for row in part.values())
    rows = [
        [name, *run_cells(row), str(row["right"]), str(row["wrong"])]
        + ([f"{row['size']:.2f}" if row["size"] else ""] if has_sizes else [])
        for name, row in part.items()
    ]
    return table(f"Interpreter | {RUN_HEADER} | Right | Wrong" + " | Size" * has_sizes, rows)


def faults_table(part: Part) -> str:
    counts = [(kind, row["language"], row["planted"], len(row["missed"])) for kind, row in part.items()]
    counts.append(("**All**", "", sum(count[2] for count in counts), sum(count[3] for count in counts)))
    rows = [
        [kind, language, str(planted), str(planted - missed), f"{1 - missed / planted:.1%}"]
        for kind, language, planted, missed in counts
    ]
    return table("Reached by | Language | Planted | Found | Share", rows)


def scaling_table(part: Part) -> str:
    rows = []
    smallest: Part = {}
    for row in part.values():
        base = smallest.setdefault(row["command"], row)
        size = f"{row['rules']}/{row['productions']} rules" if "rules" in row else f"{row['bytes'] / 1e3:,.0f} kB"
        cells = [f"`{row['command']}`", f"{row['copies']:,}", size, seconds(row["seconds"]), f"{row['peak_mb']:.0f}"]
        rows.append(cells + ["" if row is base else f"{row[key] / base[key]:.1f}" for key in ("seconds", "peak_mb")])
    return table("Command | Copies of Imp | Size | Wall (s) | Peak (MB) | Times the time | Times the memory", rows)


def memory_table(part: Part) -> str:
    def one(name: str, resident: Row) -> str:
        return table(" | ".join(["Round", *resident]), [[f"{name} (MB)", *(f"{mb:.1f}" for mb in resident.values())]])

    return "\n".join(one(name, row["resident_mb"]) for name, row in part.items())


TABLES: dict[str, Callable[[Part], str]] = {
    "machines": boxes_table,
    "real": boxes_table,
    "boxes": boxes_table,
    "faults": faults_table,
    "latency": latency_table,
    "variables": partial(runs_table, "Variables"),
    "scaling": scaling_table,
    "memory": memory_table,
}


def write(results: Results, folder: Path) -> Path:
    native, baseline = results.parts.get("native", {}), results.parts.get("cvc5", {})

    def fill(place: re.Match[str]) -> str:
        if place[2] == "languages":
            text = languages_table(native, baseline)
        elif part := results.parts.get(place[2]):
            text = TABLES[place[2]](part) + footer(part)
        else:
            text = "Not measured.\n"
        return f"{place[1]}\n{text}\n{place[3]}"

    (folder / "images").mkdir(parents=True, exist_ok=True)
    (folder / "images/performance.svg").write_text(chart.draw(native, baseline))
    page = folder / "performance.md"
    page.write_text(PLACE.sub(fill, (ROOT / "docs/performance.md").read_text()))
    return page
