// Seeded schemas, changes to them, and values that are likely to fit them.
const NAMES = ["a", "b", "c"];
const NUMBERS = [-2, -1, 0, 0.5, 1, 2, 2.5, 3, 4, 6];
const STRINGS = ["", "a", "b", "ab", "ba", "abc", "📦📦"];
const SCALARS = [null, true, false, ...NUMBERS, ...STRINGS];
const TYPES = ["string", "integer", "number", "boolean", "null"];

export class Random {
  /** `self` is the `$ref` by which a schema can name itself. */
  constructor(seed, self) {
    this.state = seed;
    this.self = self;
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 15), 0x2c1b3c6d) >>> 0;
    return Math.floor((mixed / 2 ** 32) * count);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  some(items) {
    return items.filter(() => this.below(2));
  }

  /** For each keyword that fits a type, a way to make its value. */
  keywords(type, depth) {
    const count = () => this.below(4);
    const number = () => this.pick(NUMBERS);
    const inner = () => (this.below(10) ? this.schema(depth - 1) : { $ref: this.self });
    const numeric = {
      ...{ minimum: number, maximum: number, exclusiveMinimum: number, exclusiveMaximum: number },
      multipleOf: () => this.pick([2, 3, 4]),
    };
    const byType = {
      integer: numeric,
      number: numeric,
      string: { minLength: count, maxLength: count, pattern: () => this.pick(["^a", "b$"]) },
      array: {
        items: () => (this.below(4) ? inner() : [inner(), inner()]),
        ...{ minItems: count, maxItems: count, uniqueItems: () => true },
      },
      object: {
        properties: () => Object.fromEntries(this.some(NAMES).map((name) => [name, inner()])),
        required: () => this.some(NAMES),
        additionalProperties: () => (this.below(2) ? false : inner()),
        ...{ minProperties: count, maxProperties: count },
      },
    };
    return byType[type] ?? {};
  }

  schema(depth) {
    const several = () => Array.from({ length: 2 + this.below(2) }, () => this.schema(depth - 1));
    const typed = (type, always) => {
      const keywords = Object.entries(this.keywords(type, depth));
      const chosen = keywords.filter(([keyword]) => keyword === always || !this.below(4));
      return { type, ...Object.fromEntries(chosen.map(([keyword, make]) => [keyword, make()])) };
    };
    const variant = (tag) => {
      const properties = { a: { const: tag }, b: this.schema(depth - 1) };
      return { type: "object", properties, required: ["a"] };
    };
    const leaves = [
      () => typed(this.pick(TYPES)),
      () => typed(this.pick(TYPES.slice(0, 3))),
      () => ({ type: [this.pick(TYPES.slice(0, 4)), "null"] }),
      () => ({ enum: [...new Set([this.pick(SCALARS), this.pick(SCALARS), this.pick(SCALARS)])] }),
    ];
    const branches = [
      () => typed("object", "properties"),
      () => typed("object", "properties"),
      () => typed("array", "items"),
      () => ({ [this.pick(["anyOf", "oneOf"])]: several() }),
      () => ({ oneOf: ["a", "b"].map(variant) }),
      () => ({ allOf: [typed("object", "properties"), typed("object", "properties")] }),
      () => (this.below(2) ? { not: this.schema(0) } : {}),
    ];
    return this.pick(depth > 0 && this.below(5) ? branches : leaves)();
  }

  /** A copy with one change, somewhere in it. */
  change(original) {
    const copy = structuredClone(original);
    const node = this.pick(nodesOf(copy));
    const replace = (other) => {
      for (const keyword of Object.keys(node)) delete node[keyword];
      Object.assign(node, other);
    };
    const setKeyword = () => {
      const [keyword, make] = this.pick(Object.entries(this.keywords(node.type, 1))) ?? [];
      if (keyword) node[keyword] = make();
      else node.type = this.pick(TYPES);
    };
    const changes = [
      setKeyword,
      setKeyword,
      () => delete node[this.pick(Object.keys(node))],
      () => replace(this.schema(1)),
      () => replace({ [this.pick(["anyOf", "oneOf"])]: [{ ...node }, this.schema(0)] }),
    ];
    const list = node.enum ?? node.anyOf ?? node.oneOf ?? node.allOf;
    if (list?.length > 1) changes.push(() => list.splice(this.below(list.length), 1));
    if (node.enum) changes.push(() => (node.enum = [...new Set([...list, this.pick(SCALARS)])]));
    if (node.properties) {
      changes.push(() => delete node.properties[this.pick(NAMES)]);
      changes.push(() => (node.properties[this.pick(NAMES)] = this.schema(0)));
    }
    this.pick(changes)();
    return copy;
  }

  /** A value that has only the fields which `schema` declares. It may not fit. */
  value(schema, root = schema, depth = 4) {
    const inner = (part) => this.value(part ?? {}, root, depth - 1);
    if (depth < 0) return this.pick(SCALARS);
    if (schema.$ref) return inner(root);
    if (schema.enum || "const" in schema) return this.pick(schema.enum ?? [schema.const]);
    if (schema.anyOf ?? schema.oneOf) return inner(this.pick(schema.anyOf ?? schema.oneOf));
    if (schema.allOf) {
      const parts = schema.allOf.map(inner);
      const isObject = (part) => part?.constructor === Object;
      return parts.every(isObject) ? Object.assign({}, ...parts) : this.pick(parts);
    }
    const type = this.pick([schema.type ?? [...TYPES, "array", "object"]].flat());
    if (type === "array") {
      const item = (_, at) => inner(Array.isArray(schema.items) ? schema.items[at] : schema.items);
      return Array.from({ length: this.below(4) }, item);
    }
    if (type === "object") {
      const { properties = {}, required = [], additionalProperties: others } = schema;
      const declared = others?.type ? NAMES : Object.keys(properties);
      const names = new Set([...required, ...this.some(declared)]);
      return Object.fromEntries([...names].map((name) => [name, inner(properties[name] ?? (others || {}))]));
    }
    const values = { string: STRINGS, boolean: [true, false], null: [null] };
    return this.pick(values[type] ?? NUMBERS);
  }
}

function nodesOf(schema) {
  if (typeof schema !== "object" || schema.$ref) return [];
  const { properties = {}, items, additionalProperties, not, anyOf, oneOf, allOf } = schema;
  const parts = [Object.values(properties), items, additionalProperties, not, anyOf, oneOf, allOf];
  return [schema, ...parts.flat().flatMap(nodesOf)];
}
