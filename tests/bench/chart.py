"""The time for each language, as dots on a logarithmic axis."""

import math
from html import escape

from languages import NAMES, PAPER_SECONDS, PAPER_TIMEOUT
from setting import Row

WIDTH, LEFT, RIGHT, TOP, ROW = 860, 140, 30, 76, 22
LOWEST, HIGHEST = -2, 4  # powers of ten, in seconds
FLOOR, NATIVE, BASELINE, PAPER = "#57606a", "#0969da", "#d4700a", "#8250df"


def x_of(seconds: float) -> float:
    power = min(max(math.log10(seconds), LOWEST), HIGHEST)
    return round(LEFT + (power - LOWEST) / (HIGHEST - LOWEST) * (WIDTH - LEFT - RIGHT), 1)


def mark(x: float, y: float, colour: str, complete: bool = True) -> str:
    paint = f'fill="{colour if complete else "white"}" stroke="{colour}" stroke-width="1.8"'
    if colour == FLOOR:
        return f'<path d="M{x} {y - 8}v16" {paint}/>'
    if colour == BASELINE:
        return f'<rect x="{x - 4:.1f}" y="{y - 4}" width="8" height="8" {paint}/>'
    if colour == PAPER:
        return f'<path d="M{x} {y - 5}l5 5-5 5-5-5z" {paint}/>'
    return f'<circle cx="{x}" cy="{y}" r="4.5" {paint}/>'


def label(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y + 4}" text-anchor="{anchor}">{escape(text)}</text>'


def draw(native: dict[str, Row], baseline: dict[str, Row]) -> str:
    bottom = TOP + ROW * len(NAMES) - ROW // 2
    parts = []
    for power in range(LOWEST, HIGHEST + 1):
        x = x_of(10**power)
        parts += [f'<path d="M{x} {TOP - ROW // 2}V{bottom}" stroke="#d8dee4"/>']
        parts += [label(x, bottom + 14, f"{10**power:,} s", "middle")]
    for index, name in enumerate(NAMES):
        y = TOP + ROW * index
        parts += [f'<path d="M{LEFT} {y}H{WIDTH - RIGHT}" stroke="#eef1f4"/>', label(LEFT - 12, y, name, "end")]
        parts.append(mark(x_of(PAPER_SECONDS[name] or PAPER_TIMEOUT), y, PAPER, PAPER_SECONDS[name] is not None))
        for rows, colour in ((baseline, BASELINE), (native, NATIVE)):
            if name in rows:
                parts.append(mark(x_of(rows[name]["seconds"]), y, colour, not rows[name]["missing"]))
        if name in native:
            parts.append(mark(x_of(native[name]["floor"]), y, FLOOR))
    for x, y, colour, text in (
        (LEFT, 18, NATIVE, "semlens"),
        (LEFT, 42, FLOOR, "the interpreter alone (floor)"),
        (LEFT + 220, 18, BASELINE, "the published method, our implementation"),
        (LEFT + 220, 42, PAPER, "the paper's figures, on its machine"),
    ):
        parts += [mark(x, y, colour), label(x + 12, y, text)]
    parts.append(label(WIDTH - RIGHT, 42, "hollow: not all rules found", "end"))
    size = f'width="{WIDTH}" height="{bottom + 34}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" fill="#1f2328">'
    title = "<title>Seconds to learn each language</title>"
    return "\n".join([head, title, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
