// Shows a param or a result, with the types nested in it.
import { badge, element } from "./dom.js";
import { markdown } from "./markdown.js";
import { choicesOf, fieldsOf, innermost, resolve, rules, typeName } from "./schema.js";

/** @import { Api, Schema } from "./api.js" */

/** Deeper types are folded, and built when they are opened: a recursive type has no end. */
const UNFOLDED_DEPTH = 2;

/** Of these many fields or variants, each starts folded. */
const CROWD = 12;

/**
 * @param {Api} api
 * @param {{ name?: string, required?: boolean, description?: string, schema: Schema }} it
 * @returns {HTMLElement}
 */
export function field(api, { name, required, description, schema }, depth = 0) {
  const resolved = resolve(api, schema);
  const inner = innermost(api, schema);
  const isAlias = (schema.$ref || schema.allOf) && !nested(inner);
  return element(
    "div",
    { class: "field" },
    element(
      "div",
      { class: "signature" },
      name !== undefined && element("code", { class: "name" }, name),
      element("code", { class: "type" }, typeName(schema), isAlias && ` = ${typeName(resolved)}`),
      required && element("span", { class: "required" }, "required"),
      resolved.deprecated && badge("deprecated", "warning"),
      rules(resolved).map((rule) => element("span", { class: "rule" }, rule)),
    ),
    markdown(description ?? resolved.description ?? inner.description),
    parts(api, inner, depth),
  );
}

/** @param {Schema} resolved */
function nested(resolved) {
  return fieldsOf(resolved).length + choicesOf(resolved).length;
}

/**
 * @param {Api} api
 * @param {Schema} resolved
 * @param {number} depth
 */
function parts(api, resolved, depth) {
  if (!nested(resolved)) return undefined;
  const [fields, choices] = [fieldsOf(resolved), choicesOf(resolved)];
  const label = [
    fields.length > 0 && `${fields.length} ${fields.length === 1 ? "field" : "fields"}`,
    choices.length > 0 && `one of ${choices.length}`,
  ];
  const list = element("div", { class: "nested" });
  const below = nested(resolved) > CROWD ? UNFOLDED_DEPTH : depth + 1;
  const build = () => {
    if (list.hasChildNodes()) return;
    const rows = [...fields, ...choices.map((schema) => ({ schema }))];
    list.append(...rows.map((row) => field(api, row, below)));
  };
  const open = depth < UNFOLDED_DEPTH;
  if (open) build();
  const summary = element("summary", {}, label.filter(Boolean).join(", and "));
  return element("details", { open, toggle: build }, summary, list);
}
