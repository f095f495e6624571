// The semlens interpreter protocol. Keep this file next to your interpreter and call `serve`.
import { createInterface } from "node:readline";

const FUEL = 60; // loop iterations for one request
let fuel = FUEL;

/** The language gives no result here, as for a division by zero. */
export class Undefined extends Error {}

/** The run was cut short, which says nothing about its result. */
export class GaveUp extends Error {}

/** Call once in each iteration of a loop that may never end. */
export function spendFuel() {
  if (--fuel < 0) throw new GaveUp("out of fuel");
}

/** Answers requests until the input ends, with one function (term, inputs) => outputs for each relation. */
export function serve(relations) {
  createInterface({ input: process.stdin }).on("line", (line) => {
    const { id, relation, term, inputs } = parse(line);
    const reply = { id: Number(id) };
    fuel = FUEL;
    try {
      reply.outputs = relations[relation](term, inputs);
    } catch (error) {
      // One broken production must not stop the others.
      if (error instanceof Undefined) reply.undefined = error.message;
      else if (error instanceof GaveUp) reply.gave_up = error.message;
      else reply.error = `${error}${/\n +at .*/.exec(error?.stack)?.[0] ?? ""}`; // Editors link to that line.
    }
    const text = JSON.stringify(reply, (_, value) => (typeof value === "bigint" ? value.toString() : value));
    process.stdout.write(`${text}\n`);
  });
}

// JSON.parse would round integers past 2^53, so each is wrapped first and then read as a BigInt.
function parse(line) {
  const wrapped = line.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)/g, (token, digits) => (digits ? `{"":"${digits}"}` : token));
  return JSON.parse(wrapped, (_, value) => (value?.[""] === undefined ? value : BigInt(value[""])));
}
