// An interpreter for Currency: sums of money, valued in yen. It needs nothing but Node.js.
import { createInterface } from "node:readline";

const YEN_FOR_ONE = { $jpy: 1n, $cny: 21n, $usd: 152n };

function evaluate([production, left, right], x) {
  switch (production) {
    case "$0":
    case "$1":
    case "$2":
    case "$4":
    case "$8":
      return BigInt(production.slice(1));
    case "$x":
      return x;
    case "$jpy":
    case "$cny":
    case "$usd":
      return YEN_FOR_ONE[production] * evaluate(left, x);
    case "$+":
    case "$plus":
      return evaluate(left, x) + evaluate(right, x);
    case "$-":
      return evaluate(left, x) - evaluate(right, x);
    case "$*":
      return evaluate(left, x) * evaluate(right, x);
    default:
      throw new Error(`unknown production ${production}`);
  }
}

// JSON.parse would round integers past 2^53, so they are put in quotes first.
function parseExactly(line) {
  return JSON.parse(line.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)/g, (token, number) => (number ? `"${number}"` : token)));
}

function answer({ term, inputs }) {
  try {
    return { outputs: { r: evaluate(term, BigInt(inputs.x)).toString() } };
  } catch (error) {
    return { error: String(error) };
  }
}

createInterface({ input: process.stdin }).on("line", (line) => {
  const request = parseExactly(line);
  process.stdout.write(`${JSON.stringify({ id: Number(request.id), ...answer(request) })}\n`);
});
