/** The server's extensions to LSP, as docs/language-server.md gives them. */
import type { Range } from "vscode-languageclient";

export const STATUS = "semlens/status";
export const SEMANTICS = "semlens/semantics";
export const FOCUS = "semlens/focus";

/** From the least to the most in need of attention. */
export const STATES = ["agrees", "learned", "stale", "queued", "running", "unsolved", "mismatch"] as const;
export type State = (typeof STATES)[number];

export interface Production {
  relation: string;
  name: string;
  range: Range;
  state: State | "unchecked";
}

export interface Report<P extends Production = Production> {
  uri: string;
  version: number;
  productions: P[];
}

export interface Status extends Report {
  done: boolean;
  total: number;
  interpreter: "none" | "untrusted" | "trusted" | "broken";
}

export interface Inference {
  premises: string[];
  conclusion: string;
}

export interface Rule extends Production {
  written: boolean;
  runs: number | null;
  inference: Inference[];
}

export type Semantics = Report<Rule>;
