/** Typesets the rules. Names come from strangers' files, so all text enters the page as text nodes, never as HTML. */
import { shownState, type Inference, type Rule } from "../protocol";
import type { FromPage, ToPage } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const host = acquireVsCodeApi();

const TOKEN = new RegExp(
  [
    /(?<sign>(?<= )(?:\|\|?|&&|[!<>]=|=>)(?= )|!|(?<!\w)-)/,
    /(?<quoted>"[^"]*"|\|[^|]*\|)/,
    /(?<production>\$[^\s(),⟩]*)/,
    /#\w+|\d\w*/,
    /(?<name>[A-Za-z][\w.]*?)(?:_(?<suffix>\w+)|(?<digits>\d+))?(?![\w.])/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

const SIGNS: Record<string, string> = {
  "!": "¬",
  "&&": "∧",
  "||": "∨",
  "=>": "⇒",
  "!=": "≠",
  "<=": "≤",
  ">=": "≥",
  "-": "−",
};

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function token({ 0: whole, groups = {} }: RegExpExecArray): Node | string {
  const { sign, quoted, production, name, suffix, digits } = groups;
  if (sign) {
    return SIGNS[sign] ?? sign;
  }
  if (quoted ?? production) {
    return element("code", production ? "production" : "", whole);
  }
  if (!name) {
    return whole;
  }
  const subscript = suffix?.replaceAll("_", ",") ?? digits;
  // As in print, a name of one letter is a variable, in italics; a longer one stays upright and whole.
  return name.length === 1 ? element("var", "", name, subscript ? element("sub", "", subscript) : "") : whole;
}

function formula(text: string): HTMLElement {
  const node = element("span", "formula");
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    node.append(text.slice(done, match.index), token(match));
    done = match.index + match[0].length;
  }
  node.append(text.slice(done));
  return node;
}

function inference({ premises, conclusion }: Inference): HTMLElement {
  return element(
    "div",
    "inference",
    element("div", "premises", ...premises.map(formula)),
    element("div", "conclusion", formula(conclusion)),
  );
}

const DETAILS = { failing: "failing in the interpreter", testing: "under test", draft: "unsolved, with a draft" };

function caption({ state, detail, runs, written }: Rule): string {
  if (detail) {
    return DETAILS[detail];
  }
  if (state === "unchecked") {
    return written ? "written, not checked" : "no rule yet";
  }
  return runs && (state === "learned" || state === "agrees") ? `${state}, ${runs.toLocaleString("en")} runs` : state;
}

function card(rule: Rule): HTMLElement {
  const name = element("button", "production", rule.name);
  name.title = "Go to the production";
  name.addEventListener("click", () => {
    host.postMessage(rule.range.start);
  });
  const header = element("header", "", name, element("span", "caption", caption(rule)));
  const clauses = (all: Inference[]) => element("div", "clauses", ...all.map(inference));
  const rules = element("div", "rules", clauses(rule.inference));
  if (rule.proposal) {
    const { title, inference: proposed } = rule.proposal;
    rules.append(element("div", "proposal", element("span", "caption", title), clauses(proposed)));
  }
  const node = element("article", "", header, rules);
  const notes = (rule.notes ?? []).map((note) => element(note.includes("\n") ? "pre" : "p", "caption", note));
  // The evidence for a good rule would crowd out the rules, so it waits behind the caption.
  if (rule.state === "learned" || rule.state === "agrees") {
    header.title = rule.notes?.join("\n") ?? "";
  } else {
    node.append(...notes);
  }
  node.dataset.state = shownState(rule);
  return node;
}

function page(rules: Rule[] | null): HTMLElement[] {
  if (!rules?.length) {
    const why = rules ? "This file has no relation over a term type yet." : "The file is closed or the server is down.";
    return [element("p", "caption", why)];
  }
  return [...new Set(rules.map((rule) => rule.relation))].flatMap((relation) => [
    element("h2", "", relation),
    element("section", "", ...rules.filter((rule) => rule.relation === relation).map(card)),
  ]);
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  document.body.replaceChildren(...page(data.rules));
});
host.postMessage("ready");
