// One sitting in VS Code. The steps build on each other, so the first failure ends it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { Workbench, eventually } from "./workbench.mjs";

const folder = join(process.env.SCRATCH, "languages");
const code = new Workbench();
const read = (name) => readFileSync(join(folder, name), "utf8");

// Each name would be markup if it were not kept as text.
const MARKUP = `(declare-term-types ((E 0)) (((|<img src=x onerror=alert(1)>|) (|[a](command:b) **c**|))))
(define-funs-rec ((|<b>R</b>| ((t E) (|<i>x</i>| Int) (r Int)) Bool))
  ((! (match t ((|<img src=x onerror=alert(1)>| (= r |<i>x</i>|)) (|[a](command:b) **c**| (= r 2))))
      :input (|<i>x</i>|) :output (r))))
`;

before(async () => {
  for (const name of ["imp/imp.sem", "imp/imp.py", "imp/protocol.py", "regex/regex.sem", "regex/regex.py"]) {
    cpSync(new URL(`../../../grammars/${name}`, import.meta.url), join(folder, name.split("/")[1]));
  }
  writeFileSync(join(folder, "markup.sem"), MARKUP);
  writeFileSync(join(folder, "imp.py"), `${read("imp.py").replace(/^serve/m, 'open("started", "w").close()\n$&')}`);
  await code.start();
});
after(() => code.stop());

let failed = false;
function step(name, body) {
  test(name, async (context) => {
    if (failed) return context.skip();
    await body().catch(async (error) => {
      failed = true;
      await code.screenshot("failure");
      throw error;
    });
  });
}

const statusIs = (text) => eventually(async () => assert.equal(await code.status(), text));
const iconsAre = (counts) => eventually(async () => assert.deepEqual(await code.icons(), counts));
const shows = (selector, pattern) => eventually(async () => assert.match(await code.text(selector), pattern));
const rule = (name) => code.view.locator("article", { has: code.view.getByRole("button", { name, exact: true }) });

async function goToText(file, text) {
  const lines = read(file).split("\n");
  const line = lines.findIndex((candidate) => candidate.includes(text));
  await code.goTo(line + 1, lines[line].indexOf(text) + 2);
}

function editInterpreter(old, replacement) {
  assert.ok(read("imp.py").includes(old));
  writeFileSync(join(folder, "imp.new"), read("imp.py").replace(old, replacement));
  renameSync(join(folder, "imp.new"), join(folder, "imp.py"));
}

step("in Restricted Mode it shows the command and runs nothing", async () => {
  await code.openFolder(folder, "imp.sem");
  await shows(".notification-toast", /python3 imp\.py/);
  await statusIs("0/22 rules, not trusted");
  await code.screenshot("restricted");
  assert.ok(!existsSync(join(folder, "started")));
});

step("once the workspace is trusted, Imp gets 22 hints, icons and a status", async () => {
  await code.trustWorkspace();
  await statusIs("22/22 rules");
  await eventually(async () => assert.doesNotMatch(await code.text(".notification-toast"), /May semlens/));
  await eventually(async () => assert.equal(Object.keys(await code.hints()).length, 22));
  assert.equal((await code.hints())["$+"], "r = a + b");
  await iconsAre({ learned: 22 });
  assert.ok(existsSync(join(folder, "started")));
});

step("the hover of $while has the inference rule, the SemGuS text and the evidence", async () => {
  await goToText("imp.sem", "($while");
  await code.hover();
  for (const part of [/───/, /\(S\.Sem t0 /, /\d+ runs/]) await shows(".monaco-hover:visible", part);
  assert.doesNotMatch(await code.text(".monaco-hover:visible"), /no written rule yet/);
  await code.screenshot("hover");
  await code.page.keyboard.press("Escape");
});

step("a quick fix accepts one rule", async () => {
  await goToText("imp.sem", "($+");
  await code.page.keyboard.press("Control+.");
  await shows(".action-widget .monaco-list-row.focused", /^Accept.*\$\+/);
  await code.screenshot("quick-fix");
  await code.page.keyboard.press("Enter");
  await code.page.locator(".tab.dirty").waitFor();
  await code.page.keyboard.press("Control+s");
  await eventually(() => assert.ok(read("imp.sem").includes("(= r (+ a b))")));
  await iconsAre({ learned: 21, agrees: 1 });
  await statusIs("22/22 rules");
});

step("the view typesets every rule", async () => {
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.command("semlens: Show Semantics");
  await eventually(async () => assert.equal(await code.view.locator("article:has(.conclusion)").count(), 22));
  assert.equal(await rule("$while").locator(".inference").count(), 2);
  await rule("$or").getByText("a ∨ b").waitFor();
  await code.goTo(1, 1);
  await code.screenshot("semantics");
});

step("changing one operator in the interpreter changes that one hint, and the view", async () => {
  const hints = await eventually(async () => {
    const found = await code.hints();
    assert.equal(found["$-"], "r = a - b");
    return found;
  });
  editInterpreter(") - evaluate(", ") * evaluate(");
  await eventually(async () => assert.deepEqual(await code.hints(), { ...hints, "$-": "r = a * b" }));
  await rule("$-").getByText("a * b").waitFor();
});

step("a written rule that no longer holds is a mismatch", async () => {
  editInterpreter(") + evaluate(", ") - evaluate(");
  await statusIs("21/22 rules, 1 mismatch");
  await iconsAre({ learned: 21, mismatch: 1 });
  await code.page.keyboard.press("F8");
  await shows(".marker-widget", /\$\+ disagrees/);
  await rule("$+").locator(".proposal").getByText("a − b").waitFor();
  await code.screenshot("mismatch");
  await code.page.keyboard.press("Escape");
  await code.command("semlens: Replace All Mismatched Rules");
  await statusIs("22/22 rules");
  editInterpreter(") - evaluate(", ") + evaluate(");
  await statusIs("21/22 rules, 1 mismatch");
  await code.command("semlens: Replace All Mismatched Rules");
  await statusIs("22/22 rules");
  await code.page.keyboard.press("Control+s");
});

step("a term is evaluated by the rules and by the interpreter", async () => {
  await code.command("semlens: Evaluate a Term");
  await code.page.getByPlaceholder("($+ $x $y) x=1 y=2").fill("($+ $x $y) x=40 y=2");
  await code.page.keyboard.press("Enter");
  await shows(".notification-toast", /the rules and the interpreter give r = 42/);
  await code.command("Notifications: Clear All Notifications");
});

step("a broken interpreter shows in the status bar, also in its source, to which its error links", async () => {
  editInterpreter("\nserve(", "\n)serve(");
  await eventually(async () => assert.match(await code.status(), /interpreter broken$/));
  await code.screenshot("broken");
  await goToText("imp.sem", '("python3"');
  await code.hover();
  await code.page.locator(".monaco-hover:visible").getByText(/^imp\.py\(\d+, 1\)/).click();
  await code.page.locator('.tab.active[data-resource-name="imp.py"]').waitFor();
  editInterpreter("\n)serve(", "\nserve(");
  await statusIs("22/22 rules");
  await code.closeEditor();
});

step("Cancel ends a long search before it gives up", async () => {
  const [product, noise] = ["evaluate(left, x, y) * evaluate(right, x, y)", "hash((evaluate(left, x, y), y)) % 1009"];
  editInterpreter(product, noise);
  await statusIs("21/22 rules …");
  await code.command("semlens: Cancel");
  await eventually(async () => assert.match(await code.status(), /^21\/22 rules(, 1 stale)?$/));
  editInterpreter(noise, product);
  await statusIs("22/22 rules");
});

step("after a restart, Accept All Rules leaves a file that `semlens check` passes", async () => {
  await code.command("semlens: Restart Server");
  await code.command("semlens: Learn Rules");
  await statusIs("22/22 rules");
  await code.command("semlens: Accept All Rules");
  await code.page.locator(".tab.dirty").waitFor();
  await code.page.keyboard.press("Control+s");
  await eventually(() => assert.ok(read("imp.sem").includes("(S.Sem t0 ")));
  const report = execFileSync(process.env.SEMLENS_BIN, ["check", "--format", "json", join(folder, "imp.sem")]);
  assert.deepEqual(JSON.parse(report).diagnostics, []);
  await statusIs("22/22 rules");
  await code.screenshot("accepted");
});

step("the lens on a synth-fun solves it, can be cancelled, and writes the answer", async () => {
  const click = (title) => code.page.locator(".codelens-decoration a", { hasText: title }).click();
  await code.page.keyboard.press("Control+End");
  await code.page.keyboard.insertText("\n(synth-fun f () E) (constraint (E.Sem f 3 5 8)) (constraint (E.Sem f 3 5 9))");
  await click("Solve f");
  await click("Solving f… Cancel");
  await shows(".codelens-decoration", /^Solve f$/);
  await code.page.keyboard.press("Control+End");
  for (let count = 0; count < "3 5 9))".length; count++) await code.page.keyboard.press("Backspace");
  await code.page.keyboard.insertText("20 7 27))");
  await click("Solve f");
  await shows(".notification-toast", /f = \(\$\+ \$x \$y\): meets each example/);
  await code.screenshot("solved");
  await click("as the :solution of f");
  await shows(".codelens-decoration", /its :solution is written/);
  await code.page.keyboard.press("Control+s");
  await eventually(() => assert.ok(read("imp.sem").includes("(set-info :solution ((f ($+ $x $y))))")));
  await code.command("Notifications: Clear All Notifications");
});

step("names that look like markup stay text in the view and the hover", async () => {
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.openFile("markup.sem");
  await code.view.getByRole("heading", { name: "<b>R</b>" }).waitFor();
  await rule("<img src=x onerror=alert(1)>").getByText("<i>x</i>").first().waitFor();
  assert.equal(await code.view.locator("img, b, i, a").count(), 0);
  await goToText("markup.sem", "|[a]");
  await code.hover();
  await shows(".monaco-hover:visible", /\[a\]\(command:b\) \*\*c\*\*/);
  assert.equal(await code.page.locator('.monaco-hover a[data-href^="command:b"]').count(), 0);
  await code.screenshot("markup");
  await code.page.keyboard.press("Escape");
});

step("RegEx gets the diagnostic on its diagonal", async () => {
  await code.openFile("regex.sem");
  await statusIs("10/10 rules");
  await code.command("View: Focus Problems (Errors, Warnings, Infos)");
  await shows(".markers-panel", /X_0_0.*X_1_1.*X_2_2[^]*equal-outputs/);
  await code.screenshot("regex");
  await goToText("regex.sem", "(X_0_1 Bool)");
  await shows(".editor-group-container.active .monaco-breadcrumbs", /regex\.sem\s+R\.Sem$/);
});

step("a missing server gets a message that says what to do, and mending the setting is enough", async () => {
  await code.configure("semlens.serverPath", join(folder, "nothing"));
  await shows(".notification-toast", /server was not found.*semlens\.serverPath/);
  await code.openFile("regex.sem");
  await statusIs("semlens");
  await code.command("semlens: Show Log");
  await shows(".output-view", /Cannot run/);
  await code.screenshot("missing-server");
  await code.configure("semlens.serverPath", process.env.SEMLENS_BIN);
  await eventually(() => assert.ok(read(".vscode/settings.json").includes(process.env.SEMLENS_BIN)));
  await code.openFile("regex.sem");
  await statusIs("10/10 rules");
});
