// Reads JSON Schemas: what to call a type, which rules it has, and what is inside it.

/** @import { Api, Param, Schema } from "./api.js" */

/** A type can be made of itself, as `Tree = Tree[]` is. */
const MAX_DEPTH = 8;

/**
 * Follows references and `allOf` to one schema. What is said at the place of use wins.
 * @param {Api} api
 * @param {Schema} schema
 * @returns {Schema}
 */
export function resolve(api, schema, depth = 0) {
  const { $ref, allOf = [], ...own } = schema;
  if (depth > MAX_DEPTH) return own;
  const target = $ref && api.document.components.schemas[nameIn($ref)];
  const parts = [...(target ? [target] : []), ...allOf].map((it) => resolve(api, it, depth + 1));
  return Object.assign({}, ...parts, own);
}

/** @param {string} reference */
function nameIn(reference) {
  return reference.slice(reference.lastIndexOf("/") + 1);
}

/**
 * @param {Schema} schema
 * @returns {Schema[] | undefined}
 */
function variantsOf(schema) {
  return schema.oneOf ?? schema.anyOf;
}

/**
 * A type as TypeScript would write it: `Order`, `string | null`, `integer[]`.
 * @param {Schema} schema
 * @returns {string}
 */
export function typeName(schema) {
  if (schema.$ref) return nameIn(schema.$ref);
  if (schema.allOf && !schema.type) return schema.allOf.map(typeName).join(" & ");
  if ("const" in schema) return JSON.stringify(schema.const);
  /** @type {string[] | undefined} */
  const names =
    schema.enum?.map((/** @type {unknown} */ value) => JSON.stringify(value)) ??
    (schema.type && [schema.type].flat().map((kind) => nameOfKind(schema, kind))) ??
    variantsOf(schema)?.map(typeName);
  return names ? [...new Set(names)].join(" | ") : "any";
}

/**
 * @param {Schema} schema
 * @param {string} kind
 */
function nameOfKind(schema, kind) {
  if (kind === "array" && Array.isArray(schema.items)) {
    return `[${schema.items.map(typeName).join(", ")}]`;
  }
  if (kind === "array") {
    const item = typeName(schema.items ?? {});
    return item.includes(" | ") ? `(${item})[]` : `${item}[]`;
  }
  const values = kind === "object" && !schema.properties && valuesOf(schema);
  return values ? `map of ${typeName(values)}` : kind;
}

/**
 * The schema of a map's values.
 * @param {Schema} schema
 * @returns {Schema | undefined}
 */
function valuesOf(schema) {
  const values = schema.additionalProperties || Object.values(schema.patternProperties ?? {})[0];
  return values === true ? {} : values;
}

/**
 * The constraints, each as a few words.
 * @param {Schema} schema
 * @returns {string[]}
 */
export function rules(schema) {
  /** @type {(min?: number, max?: number, unit?: string) => string | false} */
  const range = (min, max, unit = "") => {
    const units = unit && ` ${unit}${(max ?? min) === 1 ? "" : "s"}`;
    if (max === undefined) return min !== undefined && `≥ ${min}${units}`;
    if (min === undefined) return `≤ ${max}${units}`;
    return min === max ? `${max}${units}` : `${min} to ${max}${units}`;
  };
  const format = schema.format ?? schema["x-format"];
  const isImplied = /^uint/.test(format) && schema.minimum === 0 && !("maximum" in schema);
  return [
    format,
    !isImplied && range(schema.minimum, schema.maximum),
    "exclusiveMinimum" in schema && `> ${schema.exclusiveMinimum}`,
    "exclusiveMaximum" in schema && `< ${schema.exclusiveMaximum}`,
    schema.multipleOf && `multiple of ${schema.multipleOf}`,
    range(schema.minLength, schema.maxLength, "character"),
    !Array.isArray(schema.items) && range(schema.minItems, schema.maxItems, "item"),
    schema.uniqueItems && "distinct",
    schema.pattern && `matches ${schema.pattern}`,
    "default" in schema && `default ${JSON.stringify(schema.default)}`,
  ].filter(Boolean);
}

/**
 * The type that is of interest in `T | null`, `T[]` or a map of `T`.
 * @param {Api} api
 * @param {Schema} schema
 * @returns {Schema}
 */
export function innermost(api, schema, depth = 0) {
  const resolved = resolve(api, schema);
  const present = variantsOf(resolved)?.filter((variant) => variant.type !== "null");
  const item = Array.isArray(resolved.items) ? undefined : resolved.items;
  const inner = (present?.length === 1 ? present[0] : undefined) ?? item ?? valuesOf(resolved);
  return inner && !resolved.properties && depth < MAX_DEPTH
    ? innermost(api, inner, depth + 1)
    : resolved;
}

/**
 * An object's fields, the required first, or a tuple's items.
 * @param {Schema} resolved
 * @returns {Param[]}
 */
export function fieldsOf(resolved) {
  if (Array.isArray(resolved.items)) {
    return resolved.items.map((schema, at) => ({ name: String(at), required: true, schema }));
  }
  const { required = [], properties = {} } = resolved;
  return [...new Set([...required, ...Object.keys(properties)])].map((name) => ({
    name,
    required: required.includes(name),
    schema: Object.hasOwn(properties, name) ? properties[name] : {},
  }));
}

/**
 * What a value can be, where it can be one of several things.
 * @param {Schema} resolved
 * @returns {Schema[]}
 */
export function choicesOf(resolved) {
  const values = resolved.title ? resolved.enum : undefined;
  return variantsOf(resolved) ?? values?.map((/** @type {unknown} */ it) => ({ const: it })) ?? [];
}
