// Changes random schemas, and has Ajv check what `rpc diff` calls safe. SEED and CASES choose others.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import Ajv from "ajv";

import { document, rpc, scratch } from "../typescript/generate.js";
import { Random } from "./random.js";

const SEED = Number(process.env.SEED ?? 1);
const CASES = Number(process.env.CASES ?? 1500);
const VALUES = 100;

const cases = Array.from({ length: CASES }, (_, index) => {
  const name = `T${index}`;
  const random = new Random(SEED * 1_000_003 + index, `#/components/schemas/${name}`);
  const old = random.schema(2);
  return { name, random, old, changed: random.change(old) };
});

/** The names of the methods, such as `param T7`, that get a warning or worse. */
async function flagged(from, to) {
  const methods = cases.flatMap(({ name, random }) => {
    const value = { name: "value", schema: { $ref: random.self } };
    return [
      { name: `param ${name}`, params: [value] },
      { name: `result ${name}`, result: value },
    ];
  });
  const folder = scratch();
  for (const side of [from, to]) {
    const schemas = Object.fromEntries(cases.map((it) => [it.name, it[side]]));
    await writeFile(join(folder, side), JSON.stringify(document(methods, schemas)));
  }
  const { stdout, stderr } = await rpc(["diff", "--json", join(folder, from), join(folder, to)]);
  assert.equal(stderr, "");
  const changes = JSON.parse(stdout).changes.filter(({ severity }) => severity !== "safe");
  return new Set(changes.map(({ method }) => method));
}

const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } });

/** For a case's schema `root`, or for a part of it. */
function validator({ name, random }, root, part = { $ref: random.self }) {
  return ajv.compile({ allOf: [part], components: { schemas: { [name]: root } } });
}

/** A value that was made for one variant may fit only another, which lacks some of its fields. */
function hasOnlyDeclaredFields(it, root, value) {
  const fitting = (schema, own) => {
    if (schema?.$ref) return fitting(root, own);
    if (!schema || !validator(it, root, schema)(own)) return [];
    const variants = schema.anyOf ?? schema.oneOf;
    if (variants) return variants.flatMap((variant) => fitting(variant, own));
    return [schema.allOf?.flatMap((part) => fitting(part, own).flat()) ?? [schema]];
  };
  const declares = (schema, own) =>
    own === null ||
    typeof own !== "object" ||
    fitting(schema, own).some((parts) =>
      Object.entries(own).every(([key, child]) =>
        parts.some(({ items = {}, properties, required, additionalProperties: others }) => {
          if (Array.isArray(own)) return declares(Array.isArray(items) ? (items[key] ?? {}) : items, child);
          const field = properties?.[key] ?? others ?? (required?.includes(key) && {});
          return field && declares(field, child);
        }),
      ),
    );
  return declares(root, value);
}

test("a schema against itself has no finding", async () => {
  assert.deepEqual([...(await flagged("changed", "changed"))], []);
});

const unsafe = await flagged("old", "changed");

for (const [role, narrow, wide, title] of [
  ["param", "old", "changed", "a param that is called safe takes every value that it took"],
  ["result", "changed", "old", "a result that is called safe gives no value that it could not"],
]) {
  test(title, () => {
    const safe = cases.filter(({ name }) => !unsafe.has(`${role} ${name}`));
    let checked = 0;
    for (const it of safe) {
      const [fitsNarrow, fitsWide] = [validator(it, it[narrow]), validator(it, it[wide])];
      const values = Array.from({ length: VALUES }, () => it.random.value(it[narrow]));
      for (const value of values.filter((candidate) => fitsNarrow(candidate))) {
        if (!fitsWide(value) && hasOnlyDeclaredFields(it, it[narrow], value)) {
          assert.fail(JSON.stringify({ value, old: it.old, new: it.changed }));
        }
        checked++;
      }
    }
    // To call everything unsafe, or to make no value that fits, must not pass.
    assert.ok(safe.length > CASES / 5 && checked > safe.length * 10, `${safe.length}, ${checked}`);
  });
}
