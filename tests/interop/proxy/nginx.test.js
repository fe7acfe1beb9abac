// Behind nginx: with nothing but `proxy_pass`, and with the manual's configuration.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { click, explorerOf, send } from "../explorer/browser.js";
import { fromTheManual, startBehindNginx } from "./nginx.js";

const BARE = "server { listen 80; location / { proxy_pass http://127.0.0.1:8080; } }";
const PING = '{"id":1,"method":"ping"}';

const asInTheManual = (more = "") =>
  startBehindNginx(fromTheManual("nginx"), fromTheManual("yaml") + more, "/shop/api");

describe("the explorer behind nginx's defaults", () => {
  const open = explorerOf(() => startBehindNginx(BARE, "{}", "/api"));

  test("it loads, and a call names the setting that it lacks", async (t) => {
    const page = await open(t, "#/orders.quote");
    await page.getByRole("heading", { name: "orders.quote" }).waitFor();
    assert.match((await send(page)).error.message, /allow_origins/);
  });
});

describe("the explorer behind the manual's nginx", () => {
  const open = explorerOf(asInTheManual);

  test("it calls", async (t) => {
    const page = await open(t, "#/orders.quote");
    assert.deepEqual((await send(page)).result, { items: 1, total: 650 });
  });

  test("it subscribes", async (t) => {
    const page = await open(t, "#/clock.subscribe");
    const socket = page.waitForEvent("websocket");
    const event = socket.then((it) =>
      it.waitForEvent("framereceived", ({ payload }) => payload.includes('"subscription"')),
    );
    await click(page, "Subscribe");
    assert.ok(JSON.parse((await event).payload).params.result);
  });
});

describe("programs behind the manual's nginx", () => {
  let server;
  before(async () => (server = await asInTheManual("security: {clients_tokens: [sesame]}\n")));
  after(() => server.stop());
  const headers = { Authorization: "Bearer sesame" };

  test("the documents give an address that can be called", async () => {
    const document = await (await fetch(`${server.url}/openrpc.json`, { headers })).json();
    const [{ url }] = document.servers;
    assert.equal(url, server.url);
    const reply = await fetch(url, { method: "POST", headers, body: PING });
    assert.equal((await reply.json()).result, "PONG");
    assert.equal((await (await fetch(url, { headers })).json()).target, "/shop/api");
  });

  test("the largest request passes, and is refused as 401 without a token", async () => {
    const body = PING.padEnd(10 * 1024 * 1024);
    const answered = await fetch(server.url, { method: "POST", headers, body });
    assert.equal((await answered.json()).result, "PONG");
    const refused = await fetch(server.url, { method: "POST", body });
    assert.deepEqual([refused.status, (await refused.json()).error.code], [401, -32401]);
  });
});
