import * as vscode from "vscode";
import { Gutter } from "./gutter";
import { SemanticsView } from "./semanticsView";
import { LANGUAGE, Server } from "./server";
import { StatusBar } from "./statusBar";

/** A run reports many states a second; this is how long they are gathered before drawing. */
const REDRAW_DELAY_MS = 40;

let running: Server | undefined;

export async function activate({ extensionUri, subscriptions }: vscode.ExtensionContext): Promise<void> {
  const server = (running = new Server(extensionUri));
  const gutter = new Gutter(server, extensionUri);
  const statusBar = new StatusBar(server);
  const view = new SemanticsView(server, extensionUri);

  let lastActive: vscode.TextDocument | undefined;
  /** The SemGuS file in front, or the one whose interpreter or semantics is. */
  const activeDocument = () => {
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId === LANGUAGE) return (lastActive = document);
    const candidates = [lastActive, ...vscode.workspace.textDocuments];
    return view.focusedDocument ?? candidates.find((it) => it && document && server.mayBeSource(document.uri, it));
  };

  let lastRun = "";
  const evaluate = async (document: vscode.TextDocument) => {
    const editor = vscode.window.activeTextEditor;
    const selected = editor?.document === document ? document.getText(editor.selection) : "";
    const run = await vscode.window.showInputBox({
      prompt: "A term, and a value for each input",
      placeHolder: "($+ $x $y) x=1 y=2",
      value: selected || lastRun,
    });
    if (run) await server.execute("semlens.evaluate", document, (lastRun = run));
  };

  let timer: NodeJS.Timeout | undefined;
  const redraw = () => {
    timer ??= setTimeout(() => {
      timer = undefined;
      void vscode.commands.executeCommand("setContext", "semlens.hasFile", activeDocument() !== undefined);
      statusBar.refresh(activeDocument());
      void gutter.refresh();
      void view.refresh(activeDocument());
    }, REDRAW_DELAY_MS);
  };

  // A button in an editor's title passes that editor's file, which need not be the active one.
  const onFile = (action: (document: vscode.TextDocument) => Promise<void>) => async (uri?: unknown) => {
    const document = uri instanceof vscode.Uri ? await vscode.workspace.openTextDocument(uri) : activeDocument();
    await (document ? action(document) : vscode.window.showInformationMessage("Open a SemGuS file first."));
  };
  // The server's own command names are taken: the language client registers them.
  const commands = {
    learnRules: onFile((document) => server.execute("semlens.learn", document)),
    acceptAllRules: onFile((document) => server.execute("semlens.acceptAll", document)),
    replaceMismatchedRules: onFile((document) => server.execute("semlens.replaceAll", document)),
    evaluateTerm: onFile(evaluate),
    cancelRun: onFile((document) => server.execute("semlens.cancel", document)),
    withdrawTrust: onFile((document) => server.execute("semlens.revokeTrust", document)),
    showSemantics: onFile((document) => view.show(document)),
    restart: () => server.restart(),
    showLog: () => {
      server.log.show();
    },
  };

  subscriptions.push(
    gutter,
    statusBar,
    view,
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`semlens.${name}`, run)),
    server.onDidChange(redraw),
    vscode.window.onDidChangeActiveTextEditor(redraw),
    vscode.window.onDidChangeVisibleTextEditors(redraw),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
      server.focus(textEditor);
    }),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document.languageId === LANGUAGE) redraw();
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      server.forget(document);
      redraw();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("semlens.serverPath")) await server.restart();
      else if (change.affectsConfiguration("semlens")) await server.sendSettings();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
