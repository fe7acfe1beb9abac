// The Markdown that doc comments use. Whatever is not recognised, HTML included, stays text.
import { element } from "./dom.js";

const BLOCK = /^```.*\n([^]*?)(?:^```.*|(?![^]))|^#+ (.*)|((?:^(?!```|#+ ).*\S.*\n?)+)/gm;
const ITEM = /^(?:[-*+]|\d+\.) /gm;
const INLINE =
  /\[`([^`]+)`\](?!\()|`([^`]+)`|\*\*([^*]+)\*\*|\*(\w[^*]*)\*|\[([^\]]+)\]\(([^\s)]+)\)|<(https?:[^\s>]+)>/g;

/** @param {string} [text] */
export function markdown(text) {
  if (!text) return undefined;
  const blocks = [...text.matchAll(BLOCK)].flatMap(([, code, heading, lines]) => {
    if (code !== undefined) return [element("pre", {}, code.trimEnd())];
    return heading === undefined ? paragraph(lines) : [element("h3", {}, inline(heading))];
  });
  return element("div", { class: "prose" }, blocks);
}

/**
 * A table, or text that a list may follow.
 * @param {string} lines
 * @returns {HTMLElement[]}
 */
function paragraph(lines) {
  if (/^\|.*\n\|[-:| ]+$/m.test(lines)) return [table(lines)];
  const [lead, ...items] = lines.split(ITEM);
  const kind = /^\d/.test(lines.slice(lead.length)) ? "ol" : "ul";
  const list = element(
    kind,
    {},
    items.map((item) => element("li", {}, inline(item))),
  );
  return [element("p", {}, inline(lead)), list].filter((block) => block.hasChildNodes());
}

/** @param {string} lines */
function table(lines) {
  const [head, , ...body] = lines.trim().split("\n");
  /** @type {(line: string, cell: "th" | "td") => HTMLElement} */
  const row = (line, cell) => {
    const cells = line
      .trim()
      .replace(/^\||\|$/g, "")
      .split("|");
    return element(
      "tr",
      {},
      cells.map((text) => element(cell, {}, inline(text.trim()))),
    );
  };
  return element(
    "table",
    {},
    row(head, "th"),
    body.map((line) => row(line, "td")),
  );
}

/**
 * @param {string} text
 * @returns {(Node | string)[]}
 */
export function inline(text) {
  const nodes = [];
  let end = 0;
  for (const match of text.matchAll(INLINE)) {
    const [whole, item, code, strong, emphasis, label, target, address] = match;
    nodes.push(text.slice(end, match.index));
    end = match.index + whole.length;
    if (item ?? code) nodes.push(element("code", {}, item ?? code));
    else if (strong) nodes.push(element("strong", {}, inline(strong)));
    else if (emphasis) nodes.push(element("em", {}, inline(emphasis)));
    else nodes.push(link(address ?? target, address ? [address] : inline(label)));
  }
  return [...nodes, text.slice(end)];
}

/**
 * Links to Rust items lead nowhere here, and a `javascript:` link must not.
 * @param {string} href
 * @param {(Node | string)[]} label
 */
function link(href, label) {
  if (!/^https?:\/\//.test(href)) return element("span", {}, label);
  return element("a", { href, rel: "noreferrer", target: "_blank" }, label);
}
