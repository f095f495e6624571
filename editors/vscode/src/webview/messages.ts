import type { Position } from "vscode-languageclient";
import type { Rule } from "../protocol";

export interface ToPage {
  /** Null when the file is closed or the server is down. */
  rules: Rule[] | null;
}

/** The page has loaded, or the user wants to see the production at this position. */
export type FromPage = "ready" | Position;
