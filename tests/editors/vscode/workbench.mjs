// A clean VS Code with the .vsix installed, and what a user does and sees in it. ../run-vscode sets the environment.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";

const { chromium } = createRequire(new URL("../../../editors/vscode/", import.meta.url))("playwright-core");
const { CHROMIUM, SCRATCH, SCREENSHOTS, VSIX } = process.env;

const PATIENCE_MS = 120_000;
const RETRY_MS = 5000;
const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
  "semlens.ruleTimeout": 0,
  "telemetry.telemetryLevel": "off",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.editor.useModal": "off",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

/** Runs `check` until it stops throwing, and gives its result. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(150);
    }
  }
}

const plain = (text) => text.replaceAll("\u00a0", " ").replaceAll(/[\u200a\u200b]/g, "").trim();

export class Workbench {
  async start() {
    const command = ["--user-data-dir", join(SCRATCH, "user"), "--extensions-dir", join(SCRATCH, "extensions")];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };
    execFileSync("code-server", [...command, "--install-extension", VSIX], { env, stdio: "pipe" });
    mkdirSync(join(SCRATCH, "user/User"), { recursive: true });
    writeFileSync(join(SCRATCH, "user/User/settings.json"), JSON.stringify(SETTINGS));

    command.push("--bind-addr", "127.0.0.1:0", "--auth", "none");
    command.push("--disable-telemetry", "--disable-update-check", "--disable-proxy");
    this.server = spawn("code-server", command, { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
    process.once("exit", () => this.#stopServer());
    for await (const line of createInterface({ input: this.server.stdout })) {
      if ((this.host = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(line)?.[1])) break;
    }
    if (!this.host) throw new Error("code-server ended before it listened");
    this.server.stdout.resume();

    this.browser = await chromium.launch({
      executablePath: CHROMIUM,
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1440, height: 900 } });
    this.page.setDefaultTimeout(PATIENCE_MS);
  }

  #stopServer() {
    const running = this.server?.exitCode === null && this.server.signalCode === null;
    if (running) process.kill(-this.server.pid, "SIGKILL");
    return running;
  }

  async stop() {
    await this.browser?.close();
    if (this.#stopServer()) await once(this.server, "exit");
  }

  async openFolder(folder, file) {
    const payload = JSON.stringify([["openFile", `vscode-remote://${this.host}${encodeURI(join(folder, file))}`]]);
    await this.page.goto(`http://${this.host}/?${new URLSearchParams({ folder, payload })}`);
    await this.page.locator(".view-line").first().waitFor();
  }

  /** An open list does not take in commands that are registered later, so it is opened again until it has the label. */
  async #pick(typed, label) {
    const row = this.page.locator(".quick-input-list .monaco-list-row:visible", { hasText: label }).first();
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(typed, { timeout: RETRY_MS });
      await row.waitFor({ timeout: RETRY_MS }).catch(async (error) => {
        await this.page.keyboard.press("Escape");
        throw error;
      });
    });
    await row.click();
    await this.page.mouse.move(0, 0); // Left where it is, it would bring up a tooltip.
  }

  async command(title) {
    await this.#pick(`>${title}`, title);
  }

  async trustWorkspace() {
    await this.command("Workspaces: Manage Workspace Trust");
    await this.page.getByRole("button", { name: /^Trust\b/ }).first().click();
    await this.page.getByText("You trust this folder").waitFor();
    await this.closeEditor();
  }

  /** Types a text into the workspace's settings. */
  async configure(name, value) {
    await this.command("Preferences: Open Settings (UI)");
    await this.page.locator(".settings-tabs-widget").getByText("Workspace", { exact: true }).click();
    await this.page.locator(".settings-header .suggest-input-container").click();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(`@id:${name}`);
    await this.page.locator(`.setting-item-contents[data-key="${name}"] input`).fill(value);
  }

  async openFile(name) {
    await this.page.locator(".explorer-item", { hasText: name }).dblclick();
    await this.page.locator(`.tab.active[data-resource-name="${name}"]`).waitFor();
  }

  /** Some versions show pages such as Workspace Trust in a dialog, whatever the settings say. */
  async closeEditor() {
    const close = this.page.locator(".monaco-modal-editor-block .modal-editor-header .codicon-close");
    await ((await close.count()) > 0 ? close.first().click() : this.command("View: Close Editor"));
  }

  async goTo(line, column) {
    await this.#pick(`:${line}:${column}`, `line ${line}`);
  }

  async text(selector) {
    return plain((await this.page.locator(selector).allInnerTexts()).join("\n"));
  }

  /** The text in the status bar, followed by an ellipsis while its icon spins. */
  async status() {
    const [text, spins] = await this.page
      .locator('.statusbar-item[id="semlens.semlens.status"]')
      .evaluate((item) => [item.innerText, item.querySelector(".codicon-modifier-spin") !== null]);
    return plain(text) + (spins ? " …" : "");
  }

  /** The hint beside each production on screen. */
  async hints() {
    const lines = (await this.page.locator(".editor-instance .view-line").allTextContents()).map(plain);
    const found = lines.map((line) => /^\((\$[^\s()]+)[\w ]*\)\s*([^\s)].*)$/.exec(line)).filter(Boolean);
    return Object.fromEntries(found.map(([, production, hint]) => [production, hint]));
  }

  /** How many gutter icons there are of each state. */
  async icons() {
    const images = await this.page
      .locator(".glyph-margin-widgets > div")
      .evaluateAll((nodes) => nodes.map((node) => globalThis.getComputedStyle(node).backgroundImage));
    const counts = {};
    for (const state of images.map((image) => /(\w+)\.svg/.exec(decodeURIComponent(image))?.[1]).filter(Boolean)) {
      counts[state] = (counts[state] ?? 0) + 1;
    }
    return counts;
  }

  async hover() {
    await this.page.keyboard.press("Control+k");
    await this.page.keyboard.press("Control+i");
    await this.page.locator(".monaco-hover:visible .hover-row").first().waitFor();
  }

  /** The page of the semantics view. */
  get view() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  async screenshot(name) {
    await this.page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
  }
}
