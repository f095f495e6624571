/** The status bar item: "22/22 rules", and what stands in the way of the rest. */
import * as vscode from "vscode";
import { shownState, type State, type Status } from "./protocol";
import type { Server } from "./server";

interface Look {
  text: string;
  tooltip: string;
  command: string;
  alarm?: "warning" | "error";
}

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);

  constructor(private readonly server: Server) {
    this.item.name = "semlens";
  }

  refresh(document: vscode.TextDocument | undefined): void {
    const status = document && this.server.status(document);
    if (document && this.server.failure) {
      this.show({ text: "$(error) semlens", tooltip: this.server.failure, command: "semlens.restart", alarm: "error" });
    } else if (status && status.total > 0) {
      this.show(describe(status));
    } else {
      this.item.hide();
    }
  }

  private show({ text, tooltip, command, alarm }: Look): void {
    const backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    Object.assign(this.item, { text, tooltip, command, backgroundColor });
    this.item.show();
  }

  dispose(): void {
    this.item.dispose();
  }
}

function describe(status: Status): Look {
  const count = (state: State) => status.productions.filter((found) => shownState(found) === state).length;
  const found = count("learned") + count("agrees");
  const others = (["mismatch", "failing", "unsolved", "stale"] as const).filter((state) => count(state) > 0);
  const rules = `${found}/${status.total} rules`;
  const word = (state: State) => (state === "failing" ? "failing in the interpreter" : state);
  const summary = [rules, ...others.map((state) => `${count(state)} ${word(state)}`)].join(", ");
  const problems = "workbench.actions.view.problems";

  if (!status.done) {
    return { text: `$(sync~spin) ${rules}`, tooltip: "Learning. Click to cancel.", command: "semlens.cancelRun" };
  }
  switch (status.interpreter) {
    case "none":
      return {
        text: "$(circle-slash) No interpreter",
        tooltip: 'To learn and check rules, name one: (set-info :interpreter ("python3" "calc.py"))',
        command: "semlens.showSemantics",
      };
    case "untrusted":
      return {
        text: `$(shield) ${summary}, not trusted`,
        tooltip: "The interpreter may not run yet. Click to be asked.",
        command: "semlens.learnRules",
      };
    case "broken":
      return {
        text: `$(error) ${summary}, interpreter broken`,
        tooltip: "Click to see what is wrong.",
        command: problems,
        alarm: "error",
      };
  }
  if (count("mismatch") + count("failing") + count("unsolved") > 0) {
    return { text: `$(warning) ${summary}`, tooltip: "Click to see why.", command: problems, alarm: "warning" };
  }
  if (found < status.total) {
    return { text: `$(play) ${summary}`, tooltip: "Click to learn the rest.", command: "semlens.learnRules" };
  }
  return {
    text: `$(check) ${summary}`,
    tooltip: `${count("agrees")} in the file, ${count("learned")} to accept. Click to see them all.`,
    command: "semlens.showSemantics",
  };
}
