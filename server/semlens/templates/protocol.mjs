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

/** An input of an array sort, to read and write with `get` and `set` and to give as an output. */
export class Cells {
  constructor(value) {
    this.default = value.default;
    this.entries = new Map(value.entries.map((entry) => [encode(entry[0]), entry]));
  }

  get(key) {
    return this.entries.get(encode(key))?.[1] ?? this.default;
  }

  set(key, cell) {
    this.entries.set(encode(key), [key, cell]);
  }

  toJSON() {
    return { default: this.default, entries: [...this.entries.values()] };
  }
}

/** The number that a bit-vector spells in two's complement. */
export const signed = (bits, width) => BigInt.asIntN(width, bits);

/** The bit-vector for any integer, which wraps around. */
export const unsigned = (number, width) => BigInt.asUintN(width, BigInt(number));

/** The number that an input of sort Float32 or Float64 stands for. */
export function toFloat(bits, width) {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes.setBigUint64(0, bits << BigInt(64 - width));
  return bytes[`getFloat${width}`](0);
}

/** The output of sort Float32 or Float64 that is nearest to a number. */
export function floatBits(number, width) {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes[`setFloat${width}`](0, number);
  return bytes.getBigUint64(0) >> BigInt(64 - width);
}

/** The numerator and the denominator of an input of sort Real. */
export const fraction = (real) => [...real.split("/"), 1].slice(0, 2).map(BigInt);

/** An output of sort Real. */
export const real = (above, below = 1n) => (below < 0 ? `${-above}/${-below}` : `${above}/${below}`);

/** Answers requests until the input ends, with one function (term, inputs) => outputs for each relation. */
export function serve(relations) {
  createInterface({ input: process.stdin }).on("line", (line) => {
    const { id, relation, term, inputs } = parse(line);
    fuel = FUEL;
    try {
      process.stdout.write(reply(id, { outputs: relations[relation](term, inputs) }));
    } catch (error) {
      // One broken production must not stop the others.
      process.stdout.write(reply(id, failure(error)));
    }
  });
}

/**
 * Answers all waiting requests by one call. `answer` takes an array of { relation, term, inputs }, and gives or
 * promises for each its outputs, or an Error in their place.
 */
export async function serveBatches(answer) {
  let unfinished = "";
  for await (const data of process.stdin.setEncoding("utf8")) {
    const lines = (unfinished + data).split("\n");
    unfinished = lines.pop();
    const requests = lines.map(parse);
    const results = requests.length > 0 ? await answer(requests) : [];
    if (results.length !== requests.length) throw new Error(`${results.length} results for ${lines.length} requests`);
    const members = results.map((result) => (result instanceof Error ? failure(result) : { outputs: result }));
    process.stdout.write(requests.map(({ id }, place) => reply(id, members[place])).join(""));
  }
}

function failure(error) {
  if (error instanceof Undefined) return { undefined: error.message };
  if (error instanceof GaveUp) return { gave_up: error.message };
  return { error: `${error}${/\n +at .*/.exec(error?.stack)?.[0] ?? ""}` }; // Editors link to that line.
}

function reply(id, member) {
  return `${encode({ id: Number(id), ...member })}\n`;
}

function encode(whole) {
  return JSON.stringify(whole, (_, value) => (typeof value === "bigint" ? value.toString() : value));
}

// JSON.parse would round integers past 2^53, so each is wrapped first and then read as a BigInt.
function parse(line) {
  const wrapped = line.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)/g, (token, digits) => (digits ? `{"":"${digits}"}` : token));
  return JSON.parse(wrapped, (_, value) => (value?.[""] === undefined ? value : BigInt(value[""])));
}
