// Clients of other documents: every kind of Rust method, awkward names, and somebody else's server.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { startServer } from "../demo.js";
import { document, generate } from "./generate.js";
import { echo, startMock } from "./peers.js";

const named = (name) => ({ $ref: `#/components/schemas/${name}` });
const result = (schema) => ({ name: "result", schema });
const string = { type: "string" };

test("every kind of method of the gallery can be called", async (t) => {
  const gallery = await startServer(process.env.GALLERY);
  t.after(gallery.stop);
  const compilerOptions = { lib: ["es2023"], types: ["node"], skipLibCheck: true };
  const client = await generate(gallery.url, { using: "gallery.ts", compilerOptions });
  const api = client.connect(gallery.url);
  assert.deepEqual(await client.callEveryKind(api), [
    ...["Hello, Ada.", null, 2, [true, 1], "b", "group", 42, 42, "k"],
    { any: [null] },
  ]);

  const value = { floats: [1e300, -(2 ** 60), 0.1234567890123456], text: '\\"12345678901234567' };
  assert.deepEqual(await api["util/echo"]({ value }), value);
  let next = 0;
  for await (const count of api.count.subscribe({ up_to: 5000 })) {
    assert.equal(count, next++);
    if (next === 5000) break;
  }
});

test("names and descriptions are only text", async (t) => {
  const words = 'Ends */ early "\' `${1}` \\ \u2028 \r@ts-expect-error\n// @ts-nocheck';
  const names = [
    ...["then", "then.then", "__proto__.constructor", "__proto__", "new", "class", "toString"],
    ...["users", "users.name", "users.name.length", "users.prototype", "users.call", "users.then"],
    ...["", ".", "a..b", "1st", "größe", "get", "readonly", "close", words],
  ];
  const odd = ["__proto__", "then", "a b", "new", words];
  const optional = (name, schema) => ({ name, description: words, schema });
  const struct = { description: words, properties: { a: { ...string, default: words } } };
  const types = ["Error", "Promise", "RpcError", "RpcLink", "Client", "string", "T", "1", "*/", ""];
  const tuple = (...items) => ({ type: "array", items, minItems: items.length, maxItems: items.length });
  const methods = [
    ...names.map((name) => ({ name, description: words })),
    ...["by-name", "by-position"].map((paramStructure) => ({
      name: paramStructure,
      paramStructure,
      params: odd.map((name) => optional(name, { enum: [words] })),
    })),
    {
      name: "take",
      paramStructure: "by-name",
      params: [
        optional("json", named("Json")),
        optional("list", named("List")),
        optional("named", tuple(...types.slice(0, 3).map(named))),
      ],
    },
    { name: "give", result: result({ properties: { count: { type: "number" }, "a.b": string }, required: ["count", "a.b"] }) },
  ];
  const schemas = {
    ...Object.fromEntries(types.map((name) => [name, struct])),
    Json: {
      type: ["string", "number", "null", "array", "object"],
      items: named("Json"),
      additionalProperties: named("Json"),
    },
    List: { anyOf: [{ type: "null" }, tuple({ type: "number" }, named("List"))] },
  };
  const info = { title: words, description: words };
  const client = await generate({ ...document(methods, schemas), info }, { using: "names.ts" });
  assert.doesNotMatch(await readFile(join(client.folder, "client.ts"), "utf8"), /[:<|] ?any\b/);

  const mock = await startMock(t, (message, reply) =>
    echo(message, (replies) => {
      const given = [replies].flat().filter((it) => it.result.method === "give");
      for (const it of given) it.result = { count: 7, "a.b": "dotted" };
      reply(replies);
    }),
  );
  const api = await (async () => client.createClient({ url: mock.url }))();
  assert.equal(await api.users, api.users);
  assert.deepEqual(mock.received, []);
  for (const name of names) {
    const method = name.split(".").reduce((parent, key) => parent[key], api);
    assert.equal((await method()).method, name);
  }
  const params = Object.fromEntries(odd.map((name) => [name, words]));
  assert.deepEqual(await api["by-name"](params).params, params);
  assert.deepEqual(await api["by-position"]({ "a b": words }).params, [null, null, words]);
  await assert.rejects(api["by-position"]({ other: 1 }), { code: -32602, kind: "not-sent" });

  const called = await client.callByName(api);
  assert.equal(called[5].method, "users.name.length");
  assert.deepEqual(called.at(-1).params, { list: [7, null], json: ["dotted"] });
  assert.equal(Object.prototype.constructor, Object);
});

test("a client of a document in Ethereum's style calls anvil", async (t) => {
  const anvil = spawn(process.env.ANVIL, ["--host", "127.0.0.1", "--port", "0"]);
  t.after(() => anvil.kill("SIGKILL"));
  let url;
  for await (const line of createInterface({ input: anvil.stdout })) {
    if ((url = line.match(/Listening on (\S+)/)?.[1])) break;
  }
  anvil.stdout.resume();

  const param = (name, schema) => ({ name, required: true, schema });
  const block = param("Block", { oneOf: [named("uint"), { ...string, enum: ["earliest", "latest"] }] });
  const methods = [
    { name: "eth_chainId", result: result(named("uint")) },
    { name: "eth_blockNumber", result: result(named("Block/properties/number")) },
    { name: "eth_accounts", result: result({ type: "array", items: string }) },
    {
      name: "eth_getBalance",
      params: [param("Address", string), { ...block, required: false }],
      result: result(named("uint")),
    },
    {
      name: "eth_getBlockByNumber",
      params: [block, param("Hydrated transactions", { type: "boolean" })],
      result: result({ oneOf: [{ type: "null" }, { type: "object", allOf: [named("Block")] }] }),
    },
  ];
  const schemas = {
    uint: { title: "hex", type: "string", pattern: "^0x[0-9a-f]+$" },
    Block: { type: "object", required: ["number"], properties: { number: named("uint") } },
  };
  const { look } = await generate(document(methods, schemas), { using: "ethereum.ts" });
  const balance = `0x${(10n ** 22n).toString(16)}`;
  assert.deepEqual(await look(`http://${url}`), { chain: "0x7a69", balance, genesis: "0x0" });
});
