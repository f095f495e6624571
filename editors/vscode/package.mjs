// Builds a .vsix with the server inside: node editors/vscode/package.mjs [OUTPUT]
// The server is built with cargo, unless SEMLENS_BIN names one.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const root = resolve(here, "../..");
const target = resolve(process.env.CARGO_TARGET_DIR ?? join(root, "target"));
const output = resolve(process.argv[2] ?? join(target, "semlens.vsix"));
const binary = process.platform === "win32" ? "semlens.exe" : "semlens";

if (!existsSync(join(here, "node_modules/@vscode/vsce"))) {
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: here, stdio: "inherit" });
}
if (!process.env.SEMLENS_BIN) {
  execFileSync("cargo", ["build", "--release", "--target-dir", target], { cwd: root, stdio: "inherit" });
}
mkdirSync(join(here, "server"), { recursive: true });
copyFileSync(process.env.SEMLENS_BIN || join(target, "release", binary), join(here, "server", binary));
copyFileSync(join(root, "LICENSE"), join(here, "LICENSE"));

const { build } = await import("esbuild");
const common = { absWorkingDir: here, bundle: true, minify: true, outdir: "dist" };
await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
await build({ ...common, entryPoints: ["src/webview/page.ts"] });

const { createVSIX } = await import("@vscode/vsce");
mkdirSync(resolve(output, ".."), { recursive: true });
await createVSIX({
  cwd: here,
  packagePath: output,
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
