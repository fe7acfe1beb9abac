// Works on JSON as text. `JSON.parse` would round large numbers, and forget where things were.
import { element } from "./dom.js";

/** A string, which may lack its end, a bracket or separator, or any other word. */
const TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[{}[\],:]|[^\s"{}[\],:]+/g;

/** Past this many characters, colours would make the page slow. */
const MAX_COLOURED = 100_000;

/** @typedef {{ start: number, end: number, children: Map<string, Span> }} Span */

/**
 * The value, or undefined if the text is not JSON.
 * @param {string} text
 * @returns {any}
 */
export function read(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Indents JSON. Other text is left as it is.
 * @param {string} text
 */
export function indent(text) {
  if (read(text) === undefined) return text;
  let [output, previous, depth] = ["", "", 0];
  for (const [token] of text.matchAll(TOKEN)) {
    const [hasOpened, closes] = [
      previous === "{" || previous === "[",
      token === "}" || token === "]",
    ];
    depth += Number(hasOpened) - Number(closes);
    if (hasOpened !== closes || previous === ",") output += `\n${"  ".repeat(depth)}`;
    output += token === ":" ? ": " : token;
    previous = token;
  }
  return output;
}

/**
 * Puts JSON on one line. Other text is left as it is.
 * @param {string} text
 */
export function compact(text) {
  return read(text) === undefined ? text : (text.match(TOKEN) ?? []).join("");
}

/**
 * Where each value is in the text, by key or index. Undefined if the text is not JSON.
 * @param {string} text
 */
export function spans(text) {
  if (read(text) === undefined) return undefined;
  const tokens = [...text.matchAll(TOKEN)].filter(([token]) => token !== "," && token !== ":");
  let next = 0;
  /** @returns {Span} */
  const value = () => {
    const first = tokens[next++];
    const children = new Map();
    if (first[0] === "{" || first[0] === "[") {
      while (tokens[next][0] !== "}" && tokens[next][0] !== "]") {
        const key = first[0] === "{" ? JSON.parse(tokens[next++][0]) : String(children.size);
        children.set(key, value());
      }
      next++;
    }
    const last = tokens[next - 1];
    return { start: first.index, end: last.index + last[0].length, children };
  };
  return value();
}

/**
 * The text as coloured nodes.
 * @param {string} text
 * @param {Span[]} [faults] are underlined
 */
export function colour(text, faults = []) {
  if (text.length > MAX_COLOURED) return [text];
  const nodes = [];
  let end = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    nodes.push(text.slice(end, index));
    end = index + token.length;
    const isAtFault = faults.some(({ start, end: stop }) => index === start || end === stop);
    const kind = kindOf(token, text[end]) + (isAtFault ? " fault" : "");
    nodes.push(element("span", { class: kind }, token));
  }
  return [...nodes, text.slice(end)];
}

/**
 * @param {string} token
 * @param {string} following
 */
function kindOf(token, following) {
  if (token.startsWith('"')) return following === ":" ? "key" : "string";
  return "{}[],:".includes(token) ? "punctuation" : "literal";
}
