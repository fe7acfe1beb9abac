// Every tool's schemas, under Ajv's strict 2020-12 validator and under the clients' own checks.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import Ajv from "ajv/dist/2020.js";
import { startDemo } from "../demo.js";
import { connect, modern, versionOne } from "./hosts.js";

const toolbox = { command: process.env.TOOLBOX, args: ["--stdio"] };
const demo = await startDemo();
const connections = [await connect(versionOne, toolbox), await connect(modern, toolbox)];
const shop = await connect(modern, { url: new URL("/mcp", demo.url).href });
after(async () => {
  await Promise.all([...connections, shop].map(({ client }) => client.close()));
  await demo.stop();
});
// A client checks results only against the schemas that it has listed.
const lists = await Promise.all([...connections, shop].map(({ client }) => client.listTools()));
const tools = new Map(lists.flatMap((list) => list.tools).map((tool) => [tool.name, tool]));

// Compiling checks a schema against the meta-schema, and refuses any keyword of another draft.
const options = { strictSchema: true, strictTuples: true, strictTypes: false };
const compile = (schema) => new Ajv({ ...options, keywords: ["x-mcp-header", "$anchor"] }).compile(schema);

test("every schema is valid 2020-12, with a plain object at its root", () => {
  assert.ok(tools.size > 30);
  for (const { name, inputSchema, outputSchema } of tools.values()) {
    assert.match(name, /^[A-Za-z0-9_-]{1,64}$/);
    for (const schema of [inputSchema, outputSchema].filter(Boolean)) {
      compile(schema);
      assert.deepEqual([schema.type, schema.oneOf, schema.anyOf], ["object", undefined, undefined]);
      JSON.stringify(schema, (key, value) => {
        const parts = key === "properties" ? Object.values(value) : key === "items" ? [value] : [];
        assert.ok(!parts.some((part) => typeof part === "boolean"), `${name} has a boolean schema`);
        return value;
      });
    }
  }
});

test("only a recursive type is referred to", () => {
  const hasReference = (tool) => JSON.stringify(tool).includes('"$ref"');
  const referring = [...tools.values()].filter(hasReference).map((tool) => tool.name);
  const recursive = ["echo_forest", "echo_pages", "echo_term", "echo_tree", "whole_tree"];
  assert.deepEqual(referring.sort(), [...recursive, "json_schema_2020_12_tool"].sort());
});

const point = { x: 1, y: -2 };
const leaf = { label: "leaf", children: [] };
const tree = { label: "root", children: [leaf, { label: "branch", children: [leaf] }] };
const badTree = { label: "root", children: [{ label: "branch", children: [{ label: 1 }] }] };
const page = (item) => ({ items: [item], next: item, skipped: 3 });
const line = { kind: "line", from: point, to: point };

// For each tool: whether its result is wrapped, values of its type, and values that are not.
const cases = {
  echo_number: [true, [0, -7], ["7", 1.5]],
  echo_text: [true, ["", 'a "line"\n'], [7]],
  echo_list: [true, [[], [point]], [[{ x: 1 }], [{ ...point, z: 3 }]]],
  echo_array: [true, [[1, 2]], [[1], [1, 2, 3], [1, 256]]],
  echo_tuple: [true, [[1, "a", [true, point]]], [[1, "a"], ["a", 1, [true, point]], [1, "a", [true, point], 4], [1, "a", [true, 5]]]],
  echo_map: [false, [{}, { 7: point }], [{ seven: point }, { 7: 7 }]],
  echo_tree: [false, [leaf, tree], [badTree]],
  echo_forest: [true, [[tree, leaf]], [[badTree]]],
  echo_term: [true, [{ number: 1 }, { sum: [{ number: 1 }, { sum: [{ number: 2 }, { number: 3 }] }] }], [{ sum: [{ number: 1 }] }, { sum: [{ number: 1 }, { number: "2" }] }]],
  echo_page: [false, [page(point), { items: [], next: null }], [page(leaf)]],
  echo_pages: [true, [[page(point), page(tree)]], [[page(tree), page(point)]]],
  echo_shape: [true, [{ kind: "circle", radius: 2 }, line, { kind: "dot" }], [{ kind: "circle" }, { kind: "star" }]],
  echo_note: [false, [{ anything: null }, { anything: [{ type: "image" }] }], [7]],
  echo_optional: [true, [null, point], [7]],
  whole_drawing: [true, [{ name: "a", ...line }, { name: "b", kind: "circle", radius: 2 }], [{ name: "a" }, { name: "a", kind: "star" }, { name: "a", kind: "circle", radius: "2" }]],
  whole_tree: [false, [tree], [badTree]],
  whole_rest: [false, [{}, { a: 1, b: 2 }], [{ a: "1" }, { origin: "here" }]],
};

for (const [name, [isWrapped, good, bad]] of Object.entries(cases)) {
  test(`${name}: the schemas take what the method takes and gives, and nothing else`, async () => {
    const { inputSchema, outputSchema } = tools.get(name);
    const [takes, gives] = [compile(inputSchema), compile(outputSchema)];
    const input = (value) => (name.startsWith("whole") ? value : { value });
    const output = (value) => (isWrapped ? { result: value } : value);
    for (const { call } of connections) {
      for (const value of good) {
        assert.deepEqual((await call(name, input(value))).structuredContent, output(value));
        assert.ok(takes(input(value)) && gives(output(value)), JSON.stringify(value));
      }
      for (const value of bad) {
        assert.equal((await call(name, input(value))).isError, true, JSON.stringify(value));
        assert.ok(!takes(input(value)) && !gives(output(value)), JSON.stringify(value));
      }
    }
  });
}

test("a type with no schema has no output schema, and is still structured", async () => {
  assert.equal(tools.get("echo_opaque").outputSchema, undefined);
  const result = await connections[0].call("echo_opaque", { value: { number: 7 } });
  assert.deepEqual(result.structuredContent, { number: 7 });
});
