// An interpreter for calc.sem. A term is an array, such as ["$+", ["$x"], ["$lit", 2n]]. Integers are BigInts.
import { serve } from "./protocol.mjs";

function number([production, ...children], inputs) {
  switch (production) {
    case "$x":
      return inputs.x;
    case "$y":
      return inputs.y;
    case "$lit":
      return children[0];
    case "$+":
      return number(children[0], inputs) + number(children[1], inputs);
    case "$-":
      return number(children[0], inputs) - number(children[1], inputs);
    case "$if":
      return number(holds(children[0], inputs) ? children[1] : children[2], inputs);
    default:
      throw new Error(`unknown production ${production}`);
  }
}

function holds([production, ...children], inputs) {
  switch (production) {
    case "$<":
      return number(children[0], inputs) < number(children[1], inputs);
    case "$not":
      return !holds(children[0], inputs);
    default:
      throw new Error(`unknown production ${production}`);
  }
}

serve({
  "E.Sem": (term, inputs) => ({ r: number(term, inputs) }),
  "B.Sem": (term, inputs) => ({ r: holds(term, inputs) }),
});
