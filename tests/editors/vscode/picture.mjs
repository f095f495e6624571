// Takes the README's picture: `tests/editors/run-vscode picture.mjs`. It needs Wasmtime, and wants an optimized binary.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { Workbench, eventually } from "./workbench.mjs";

const LEARNING_MS = 600_000;

const folder = join(process.env.SCRATCH, "wasm-int");
cpSync(new URL("../../../grammars/wasm-int", import.meta.url), folder, { recursive: true, dereference: true });
const code = new Workbench();
await code.start();
try {
  await code.openFolder(folder, "wasm-int.sem");
  await code.trustWorkspace();
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.command("semlens: Show Semantics");
  await code.page.getByText("74/74 rules").first().waitFor({ timeout: LEARNING_MS });
  await eventually(async () => assert.equal(await code.status(), "74/74 rules"));
  await eventually(async () => assert.equal(await code.view.locator("article:has(.conclusion)").count(), 74));
  await code.goTo(1, 1);
  await code.screenshot("picture");
} finally {
  await code.stop();
}
