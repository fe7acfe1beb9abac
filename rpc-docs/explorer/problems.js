// Finds the params that an error names.
import { spans } from "./json.js";

/**
 * @import { Method } from "./api.js"
 * @import { Span } from "./json.js"
 * @typedef {{ path: string, message: string, param?: string, span?: Span }} Problem
 */

const INVALID_PARAMS = -32602;

/**
 * What a response says is wrong, each with its param's name and its place in the request.
 * @param {any} response
 * @param {string} request
 * @param {Method} [method]
 * @returns {Problem[]}
 */
export function problemsIn(response, request, method) {
  const listed = response?.error?.code === INVALID_PARAMS && response.error.data?.problems;
  if (!Array.isArray(listed)) return [];
  const names = method?.params.map((param) => param.name) ?? [];
  const params = spans(request)?.children.get("params");
  return listed.map((problem) => {
    const path = String(problem?.path);
    const [first, ...rest] = steps(path, names);
    const position = names.includes(first) ? names.indexOf(first) : Number(first);
    let span = params?.children.get(first) ?? params?.children.get(String(position));
    // A missing field has no place, so the object that lacks it is marked.
    for (const step of rest) span = span?.children.get(step) ?? span;
    return { path, message: String(problem?.message), param: names[position], span };
  });
}

/**
 * Splits `order.lines[1]` or `params[0].id` into keys. A param's own name may hold a dot.
 * @param {string} path
 * @param {string[]} names
 */
function steps(path, names) {
  const name = names.find(
    (name) => path === name || [".", "["].some((it) => path.startsWith(name + it)),
  );
  const rest = name === undefined ? path.replace(/^params(?=\[)/, "") : path.slice(name.length);
  return [...(name === undefined ? [] : [name]), ...(rest.match(/[^.[\]]+/g) ?? [])];
}
