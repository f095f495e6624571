/** An icon in the gutter for the state of each production. */
import * as vscode from "vscode";
import { STATES, shownState, type Report } from "./protocol";
import { LANGUAGE, type Server } from "./server";

export class Gutter implements vscode.Disposable {
  private readonly icons: vscode.TextEditorDecorationType[];

  constructor(
    private readonly server: Server,
    extension: vscode.Uri,
  ) {
    this.icons = STATES.map((state) =>
      vscode.window.createTextEditorDecorationType({
        gutterIconPath: vscode.Uri.joinPath(extension, "media", "states", `${state}.svg`),
        gutterIconSize: "contain",
        rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
      }),
    );
  }

  async refresh(): Promise<void> {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      let report: Report | undefined = document.languageId === LANGUAGE ? this.server.status(document) : undefined;
      if (report && report.version !== document.version) {
        report = await this.server.semantics(document);
      }
      // Icons move with the text, so the old ones are better than new ones placed for another version.
      if (!report || report.version === document.version) {
        this.draw(editor, report);
      }
    }
  }

  private draw(editor: vscode.TextEditor, report: Report | undefined): void {
    const worstOnLine = new Map<number, number>();
    for (const production of report?.productions ?? []) {
      const [state, { range }] = [shownState(production), production];
      const rank = STATES.findIndex((known) => known === state);
      worstOnLine.set(range.start.line, Math.max(rank, worstOnLine.get(range.start.line) ?? -1));
    }
    this.icons.forEach((icon, rank) => {
      const lines = [...worstOnLine].filter(([, worst]) => worst === rank);
      editor.setDecorations(
        icon,
        lines.map(([line]) => new vscode.Range(line, 0, line, 0)),
      );
    });
  }

  dispose(): void {
    vscode.Disposable.from(...this.icons).dispose();
  }
}
