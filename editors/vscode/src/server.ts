/** The language server's process, and the latest status of each file. */
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient, RevealOutputChannelOn, ShowMessageRequest, State } from "vscode-languageclient/node";
import { FOCUS, SEMANTICS, STATUS, type Semantics, type Status } from "./protocol";

export const LANGUAGE = "semgus";

export class Server {
  readonly log = vscode.window.createOutputChannel("semlens");
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when a status, or whether the server runs, has changed. */
  readonly onDidChange = this.changed.event;
  /** Why there is no server, if it could not be started. */
  failure: string | undefined;

  private readonly statuses = new Map<string, Status>();
  private client: LanguageClient | undefined;
  private openQuestions = 0;
  private turn = Promise.resolve();

  constructor(private readonly extension: vscode.Uri) {}

  status(document: vscode.TextDocument): Status | undefined {
    return this.statuses.get(document.uri.toString());
  }

  /** Whether a file is in a folder where the interpreter of `document` has its sources. */
  mayBeSource(file: vscode.Uri, document: vscode.TextDocument): boolean {
    const folders = this.status(document)?.interpreterFolders ?? [];
    return folders.some((folder) => file.fsPath.startsWith(join(vscode.Uri.parse(folder).fsPath, sep)));
  }

  forget(document: vscode.TextDocument): void {
    this.statuses.delete(document.uri.toString());
  }

  /** Restarts take turns, so that two can never leave two servers. */
  restart(): Promise<void> {
    this.turn = this.turn.then(async () => {
      await this.stop();
      this.failure = undefined;
      await this.start().catch((error: unknown) => {
        void this.reportFailure(error instanceof Error ? error.message : String(error));
      });
      this.changed.fire();
    });
    return this.turn;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // Nobody would hear the answer, and VS Code has no way to take back one notification.
    if (this.openQuestions > 0) await vscode.commands.executeCommand("notifications.clearAll");
    await client?.dispose().catch((error: unknown) => {
      this.log.appendLine(`The server did not stop cleanly: ${String(error)}`);
    });
  }

  async execute(command: string, document: vscode.TextDocument, ...rest: string[]): Promise<void> {
    if (!this.client?.isRunning()) {
      await this.restart();
    }
    const parameters = { command, arguments: [document.uri.toString(), ...rest] };
    await this.client?.sendRequest("workspace/executeCommand", parameters);
  }

  /** Gives nothing if the server is down or no longer has the file open. */
  async semantics(document: vscode.TextDocument): Promise<Semantics | undefined> {
    const textDocument = { uri: document.uri.toString() };
    const reply = await this.client?.sendRequest<Semantics | null>(SEMANTICS, { textDocument }).catch(() => null);
    return reply ?? undefined;
  }

  async sendSettings(): Promise<void> {
    await this.client?.sendNotification("workspace/didChangeConfiguration", { settings: { semlens: settings() } });
  }

  focus({ document, selection }: vscode.TextEditor): void {
    if (this.client?.isRunning() && this.status(document)?.done === false) {
      const range = this.client.code2ProtocolConverter.asRange(selection);
      void this.client.sendNotification(FOCUS, { textDocument: { uri: document.uri.toString() }, range });
    }
  }

  private async start(): Promise<void> {
    const command = this.findBinary();
    // The client's own messages about a bad binary say nothing that helps.
    await promisify(execFile)(command, ["--version"], { timeout: 10_000 }).catch((error: unknown) => {
      this.log.appendLine(`Cannot run ${command}: ${String(error)}`);
      const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
      throw new Error(`The semlens server ${missing ? "was not found" : "does not run"}.`);
    });
    const client = new LanguageClient(
      "semlens",
      { command, args: ["lsp"] },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: LANGUAGE })),
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationOptions: () => ({ ...settings(), trusted: isVouchedFor() }),
      },
    );
    client.onNotification(STATUS, (status: Status) => {
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.changed.fire();
    });
    client.onRequest(ShowMessageRequest.type, async ({ message, actions = [] }) => {
      this.openQuestions += 1;
      const answer = await vscode.window.showWarningMessage(message, ...actions);
      this.openQuestions -= 1;
      return answer ?? null;
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) {
        this.statuses.clear();
        this.changed.fire();
      }
    });
    await client.start();
    this.client = client;
  }

  private findBinary(): string {
    const configured = settings().get<string>("serverPath")?.trim();
    if (configured) {
      const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
      const path = configured.replace(/^~(?=[/\\])/, homedir).replace("${workspaceFolder}", () => folder);
      return basename(path) === path ? path : resolve(folder, path);
    }
    const name = process.platform === "win32" ? "semlens.exe" : "semlens";
    const bundled = vscode.Uri.joinPath(this.extension, "server", name).fsPath;
    return existsSync(bundled) ? bundled : name;
  }

  private async reportFailure(reason: string): Promise<void> {
    this.failure = reason;
    const help = settings().get<string>("serverPath")
      ? "Correct the setting semlens.serverPath, or clear it to use the server inside the extension."
      : "Build it with `cargo build --release`, and put it on your PATH or name it in the setting semlens.serverPath.";
    const choice = await vscode.window.showErrorMessage(`${reason} ${help}`, "Open Settings", "Show Log");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "semlens.serverPath");
    } else if (choice === "Show Log") {
      this.log.show();
    }
  }
}

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("semlens");
}

/** VS Code trusts a window without a folder by default, though nobody has vouched for what is opened in it. */
function isVouchedFor(): boolean {
  return vscode.workspace.isTrusted && (vscode.workspace.workspaceFolders?.length ?? 0) > 0;
}
