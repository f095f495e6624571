"""Turns the terms of lua.sem into Lua. It started as `semlens init --wrap 'lua5.4 -'`."""

from protocol import FUEL, unsigned
from wrapper import Case, Wrapper, boolean

# Errors are caught in Lua, so that one of them does not end the run for all other cases.
PRELUDE = f"""
local fuel
local function turn() fuel = fuel - 1; if fuel < 0 then error("out of fuel") end end
local function case(body, ...)
  fuel = {FUEL}
  local results = table.pack(pcall(body, ...))
  if not results[1] then print(fuel < 0 and "!gave_up" or "!undefined", results[2]) return end
  print(table.unpack(results, 2))
end
"""


def integer(word: str) -> int:
    return unsigned(int(word), 64)


Wrapper(
    command=["lua5.4", "-"],
    templates={
        "$x": "x",
        "$y": "y",
        "$lit": "{0}",
        "$neg": "(- {0})",
        "$+": "({0} + {1})",
        "$-": "({0} - {1})",
        "$*": "({0} * {1})",
        "$%": "({0} % {1})",
        "$&": "({0} & {1})",
        "$xor": "({0} ~ {1})",
        "$abs": "math.abs({0})",
        "$max": "math.max({0}, {1})",
        "$<": "({0} < {1})",
        "$==": "({0} == {1})",
        "$ult": "math.ult({0}, {1})",
        "$not": "(not {0})",
        "$and": "({0} and {1})",
        "$set_x": "x = {0};",
        "$set_both": "x, y = {0}, {1};",
        "$seq": "{0} {1}",
        "$if": "if {0} then {1} else {2} end",
        "$while": "while {0} do turn(); {1} end",
        "$repeat": "repeat turn(); {0} until {1};",
    },
    cases={
        "E.Sem": Case("case(function(x, y) return {term} end, {x}, {y})", {"r": integer}),
        "B.Sem": Case("case(function(x, y) return {term} end, {x}, {y})", {"r": boolean}),
        "S.Sem": Case("case(function(x, y) {term} return x, y end, {x}, {y})", {"x_out": integer, "y_out": integer}),
    },
    literal=hex,  # Lua reads a hexadecimal number modulo 2^64.
    prelude=PRELUDE,
).serve()
