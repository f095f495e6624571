/** The server's extensions to LSP, as docs/language-server.md gives them. */
import type { Range } from "vscode-languageclient";

export const STATUS = "semlens/status";
export const SEMANTICS = "semlens/semantics";
export const FOCUS = "semlens/focus";

/** From the least to the most in need of attention. */
export const STATES = ["agrees", "learned", "stale", "queued", "running", "unsolved", "mismatch", "failing"] as const;
export type State = (typeof STATES)[number];

export interface Production {
  relation: string;
  name: string;
  range: Range;
  state: Exclude<State, "failing"> | "unchecked";
  detail?: "failing" | "draft" | "testing";
}

/** The state to show. A production on which the interpreter fails is not one that the search failed on. */
export function shownState({ state, detail }: Production): State | "unchecked" {
  return detail === "failing" ? detail : state;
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
  interpreterFolders?: string[];
}

export interface Inference {
  premises: string[];
  conclusion: string;
}

export interface Rule extends Production {
  written: boolean;
  runs: number | null;
  inference: Inference[];
  proposal?: { title: string; inference: Inference[] };
  notes?: string[];
}

export type Semantics = Report<Rule>;
