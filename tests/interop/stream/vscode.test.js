// vscode-jsonrpc, the client of every VS Code language extension, over stdio.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";

import { CancellationTokenSource, createMessageConnection } from "vscode-jsonrpc/node";

function start(t) {
  const child = spawn(process.env.STDIO, ["--content-length"]);
  const connection = createMessageConnection(child.stdout, child.stdin);
  connection.listen();
  t.after(() => (connection.dispose(), child.kill()));
  return { child, connection };
}

test("calls by position and by name", async (t) => {
  const { connection } = start(t);
  assert.equal(await connection.sendRequest("words", "naïve 🦀 text"), 3);
  assert.equal(await connection.sendRequest("words", { text: "é ".repeat(200_000) }), 200_000);
});

test("an error carries its id, so the call is rejected", async (t) => {
  const { connection } = start(t);
  await assert.rejects(connection.sendRequest("nothing"), { code: -32601 });
  await assert.rejects(connection.sendRequest("words", { text: 7 }), { code: -32602 });
});

test("a cancelled call is rejected and the others go on", async (t) => {
  const { connection } = start(t);
  const source = new CancellationTokenSource();
  const cancelled = connection.sendRequest("tool/sleep", { millis: 50_000 }, source.token);
  const kept = connection.sendRequest("tool/sleep", { millis: 100 });
  assert.equal(await connection.sendRequest("ping"), "PONG");
  source.cancel();
  await assert.rejects(cancelled, { code: -32800 });
  assert.equal(await kept, 100);
});

test("a thousand calls at once each get their own answer", async (t) => {
  const { connection } = start(t);
  const delays = Array.from({ length: 1000 }, (_, n) => n % 20);
  const calls = delays.map((millis) => connection.sendRequest("tool/sleep", { millis }));
  assert.deepEqual(await Promise.all(calls), delays);
});

test("events arrive as notifications", async (t) => {
  const { connection } = start(t);
  const events = [];
  const last = new Promise((resolve) => {
    connection.onNotification("countdown.tick", (event) => events.push(event) === 3 && resolve());
  });
  const subscription = await connection.sendRequest("countdown.start", { from: 3 });
  await last;
  assert.deepEqual(
    events,
    [3, 2, 1].map((result) => ({ subscription, result })),
  );
});

test("the server exits cleanly when the client ends the connection", async (t) => {
  const { child, connection } = start(t);
  await connection.sendRequest("ping");
  connection.end();
  assert.deepEqual(await once(child, "exit"), [0, null]);
});
