/** The panel beside the file. It follows the SemGuS file that was last active; webview/page.ts draws it. */
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Server } from "./server";
import type { FromPage, ToPage } from "./webview/messages";

export class SemanticsView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private document: vscode.TextDocument | undefined;

  constructor(
    private readonly server: Server,
    private readonly extension: vscode.Uri,
  ) {}

  /** The file on show, while the panel has the focus. */
  get focusedDocument(): vscode.TextDocument | undefined {
    return this.panel?.active ? this.document : undefined;
  }

  async show(document: vscode.TextDocument): Promise<void> {
    this.panel ??= this.createPanel();
    this.panel.reveal(undefined, true);
    await this.refresh(document);
  }

  async refresh(active?: vscode.TextDocument): Promise<void> {
    const document = (this.document = active ?? this.document);
    if (!document || !this.panel?.visible) {
      return;
    }
    this.panel.title = `Semantics of ${basename(document.fileName)}`;
    const semantics = document.isClosed ? undefined : await this.server.semantics(document);
    if (document === this.document) {
      this.post({ rules: semantics?.productions ?? null });
    }
  }

  private post(message: ToPage): void {
    void this.panel?.webview.postMessage(message);
  }

  private createPanel(): vscode.WebviewPanel {
    const resource = (...path: string[]) => vscode.Uri.joinPath(this.extension, ...path);
    const panel = vscode.window.createWebviewPanel(
      "semlens.semantics",
      "Semantics",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableFindWidget: true, localResourceRoots: [resource("dist"), resource("media")] },
    );
    const { webview } = panel;
    const source = webview.cspSource;
    webview.html = `<!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy"
                content="default-src 'none'; style-src ${source}; img-src ${source}; script-src ${source}">
          <link rel="stylesheet" href="${webview.asWebviewUri(resource("media", "page.css")).toString()}">
        </head>
        <body><script src="${webview.asWebviewUri(resource("dist", "page.js")).toString()}"></script></body>
      </html>`;
    // A hidden page is thrown away, so it says "ready" again each time that it comes back.
    webview.onDidReceiveMessage((message: FromPage) => (message === "ready" ? this.refresh() : this.reveal(message)));
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async reveal({ line, character }: { line: number; character: number }): Promise<void> {
    if (this.document) {
      const editor = vscode.window.visibleTextEditors.find(({ document }) => document === this.document);
      const selection = new vscode.Range(line, character, line, character);
      const viewColumn = editor?.viewColumn ?? vscode.ViewColumn.One;
      await vscode.window.showTextDocument(this.document.uri, { viewColumn, selection });
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }
}
