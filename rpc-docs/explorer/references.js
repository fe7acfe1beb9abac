// Offers the parts of other entries' results as values for a param.
import { methodNamed } from "./api.js";
import { element } from "./dom.js";
import { read, spans } from "./json.js";
import { fieldsOf, innermost, resolve } from "./schema.js";

/**
 * @import { Api, Schema } from "./api.js"
 * @import { Editor } from "./editor.js"
 * @import { Span } from "./json.js"
 */

const MAX_DEPTH = 2;

/**
 * Two lists: which value of the editor's params to replace, and with what.
 * @param {Api} api
 * @param {Editor} editor
 * @param {string[]} others the other requests of the batch
 */
export function referencePicker(api, editor, others) {
  const targets = new Map(leaves(spans(editor.text)?.children.get("params")));
  const sources = others.map(read).filter((request) => request?.id !== undefined);
  if (targets.size === 0 || sources.length === 0) return undefined;

  const target = element(
    "select",
    { "aria-label": "Param" },
    [...targets.keys()].map((it) => new Option(it)),
  );
  const offers = sources.map(({ id, method }) => {
    const keys = ["", ...keysOf(api, methodNamed(api, method)?.result.schema ?? {})];
    const options = keys.map((key) => new Option(key || "the whole result", `@FROM:${id}(${key})`));
    return element("optgroup", { label: `${method} (id ${id})` }, options);
  });
  const change = () => {
    const { start, end } = /** @type {Span} */ (targets.get(target.value));
    editor.replace(JSON.stringify(source.value), start, end);
    editor.area.focus();
  };
  const prompt = new Option("a result…", "");
  const source = element("select", { "aria-label": "Source" }, prompt, offers);
  const apply = element(
    "button",
    { type: "button", click: () => source.value && change() },
    "Refer",
  );
  return element("div", { class: "actions" }, "Take", target, "from", source, apply);
}

/**
 * The values in the params that hold no others, by path.
 * @param {Span} [span]
 * @returns {[string, Span][]}
 */
function leaves(span, prefix = "") {
  return [...(span?.children ?? [])].flatMap(([key, child]) =>
    child.children.size > 0 ? leaves(child, `${prefix}${key}.`) : [[prefix + key, child]],
  );
}

/**
 * The dotted keys into a result. An array is entered at its first item.
 * @param {Api} api
 * @param {Schema} schema
 * @returns {string[]}
 */
function keysOf(api, schema, depth = 0) {
  if (depth > MAX_DEPTH) return [];
  const { items, additionalProperties, properties } = resolve(api, schema);
  if (additionalProperties && !properties) return [];
  const isList = items && !Array.isArray(items);
  const parts = isList ? [{ name: "0", schema: items }] : fieldsOf(innermost(api, schema));
  return parts.flatMap(({ name, schema }) => [
    name,
    ...keysOf(api, schema, depth + 1).map((key) => `${name}.${key}`),
  ]);
}
