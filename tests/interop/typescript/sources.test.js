// The `rpc` command, given URLs.
import assert from "node:assert/strict";
import { test } from "node:test";

import { document, rpc } from "./generate.js";
import { startDemoWith, startMock } from "./peers.js";

test("an endpoint, its WebSocket and its document give the same client, with a token", async (t) => {
  const demo = await startDemoWith({ security: { clients_tokens: ["sesame"] } });
  t.after(demo.stop);
  const headers = { authorization: "Bearer sesame" };
  const served = await (await fetch(`${demo.url}/client.ts`, { headers })).text();
  for (const url of [demo.url, demo.url.replace("http", "ws"), `${demo.url}/openrpc.json`]) {
    assert.equal((await rpc(["typescript", url, "--token", "sesame"])).stdout, served);
  }
  assert.equal((await rpc(["diff", demo.url, `${demo.url}/`], { RPC_TOKEN: "sesame" })).status, 0);

  const [without, wrong] = await Promise.all(
    ["", "guess"].map((RPC_TOKEN) => rpc(["typescript", `${demo.url}?key=secret`], { RPC_TOKEN })),
  );
  assert.deepEqual([without.status, wrong.status], [2, 2]);
  assert.match(without.stderr, /cannot read http:.*\/api: it needs a token/);
  assert.match(wrong.stderr, /the token was refused \(HTTP 403/);
  assert.doesNotMatch(wrong.stderr, /guess|secret/);
});

test("a server that only answers rpc.discover will do", async (t) => {
  const mock = await startMock(t, (message, reply, response) => {
    if (message) reply({ id: message.id, result: document([{ name: "ping" }]) });
    else response.writeHead(404).end();
  });
  assert.match((await rpc(["typescript", mock.url])).stdout, /ping\(/);
});

test("a URL with no document says what each try gave, and one with no server says so", async (t) => {
  const mock = await startMock(t, (message, reply, response) => {
    if (message) reply({ id: message.id, error: { code: -32601, message: "Not found" } });
    else response.end("<html>");
  });
  const { status, stderr } = await rpc(["typescript", mock.url]);
  assert.equal(status, 2);
  assert.match(stderr, /openrpc.json: not JSON.*\n.*rpc.discover: .*"Not found"/);
  mock.stop();
  assert.match((await rpc(["typescript", mock.url])).stderr, /cannot read http.*refused/);
});

test("a $ref to a host is not fetched", async (t) => {
  const mock = await startMock(t, (_message, reply, { req }) => {
    const schema = { $ref: `http://${req.headers.host}/type.json` };
    reply(document([{ name: "get", result: { name: "it", schema } }]));
  });
  const { status, stderr } = await rpc(["typescript", `${mock.url}openrpc.json`]);
  assert.deepEqual([status, mock.received.length], [2, 1]);
  assert.match(stderr, /never fetched, at #\/methods\/0\/result\/schema/);
});
