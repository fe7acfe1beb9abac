// The official TypeScript clients, over HTTP and stdio.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { startDemo, startServer } from "../demo.js";
import { connect, hosts } from "./hosts.js";

const token = "a-token-for-the-toolbox";
const toolbox = await startServer(process.env.TOOLBOX, [], { TOKEN: token });
const demo = await startDemo(["--config", "../../examples/settings.yaml"], { SHOP_TOKEN: token });
const shop = new URL("/mcp", demo.url).href;
after(() => Promise.all([toolbox.stop(), demo.stop()]));

const places = {
  HTTP: { url: toolbox.url, token },
  stdio: { command: process.env.TOOLBOX, args: ["--stdio"] },
};

function tryTheToolbox(host, place) {
  let client, call, errors;
  before(async () => ({ client, call, errors } = await connect(host, place)));
  after(() => client.close());

  test("is told of tools and nothing else", () => {
    assert.deepEqual(client.getServerCapabilities(), { tools: {} });
    assert.deepEqual(client.getServerVersion(), { name: "Toolbox", version: "1.2.3" });
    assert.equal(client.getNegotiatedProtocolVersion?.(), host.era);
  });

  test("lists the marked methods that it may call", async () => {
    const tools = new Map((await client.listTools()).tools.map((tool) => [tool.name, tool]));
    assert.equal(tools.get("numbers_subtract").description, "Subtracts one number from another.");
    assert.equal(tools.get("numbers_subtract").annotations.readOnlyHint, true);
    assert.ok(tools.has("regional") && !tools.has("hidden") && !tools.has("reset"));
    await assert.rejects(call("hidden"), { code: -32602 });
    assert.equal((await call("reset")).isError, true);
  });

  test("calls a tool", async () => {
    const result = await call("numbers_subtract", { minuend: 42, subtrahend: 23 });
    assert.deepEqual(result.structuredContent, { result: 19 });
    assert.deepEqual(result.content, [{ type: "text", text: "19" }]);
    assert.equal((await call("regional", { region: " Zürich" })).content[0].text, " Zürich");
  });

  test("gets an image", async () => {
    const { content } = await call("picture");
    assert.deepEqual(content, [{ type: "image", data: "iVBORw0KGgo=", mimeType: "image/png" }]);
  });

  test("gets a declared error and a bad argument as results", async () => {
    const declared = await call("product", { id: 7 });
    assert.deepEqual([declared.isError, declared.structuredContent], [true, undefined]);
    assert.match(declared.content[0].text, /^There is no product 7/);
    const bad = await call("numbers_subtract", { minuend: 1 });
    assert.deepEqual([bad.isError, bad.content[0].text], [true, "Invalid params: subtrahend: missing"]);
  });

  test("hears of progress", async () => {
    const reports = [];
    const onprogress = ({ progress, total, message }) => reports.push([progress, total, message]);
    assert.equal((await call("count", {}, { onprogress })).content[0].text, "counted");
    assert.deepEqual(reports[0], [1, 3, "step 1"]);
  });

  test("cancels a call, which stops and is not answered", async () => {
    const waiting = async () => (await call("waiting")).structuredContent.result;
    const abort = new AbortController();
    let cancelled;
    await new Promise((onprogress) => {
      cancelled = assert.rejects(call("wait", {}, { onprogress, signal: abort.signal }));
    });
    assert.equal(await waiting(), 1);
    abort.abort();
    await cancelled;
    while ((await waiting()) > 0) await setTimeout(20);
    // On a busy machine a client takes up a reply before the last report, and then knows no token.
    const serious = errors.filter((error) => !error.includes("progress notification"));
    assert.deepEqual(serious, []);
  });
}

for (const host of hosts) {
  for (const [transport, place] of Object.entries(places)) {
    describe(`${host.name} over ${transport}`, () => tryTheToolbox(host, place));
  }

  test(`${host.name} is refused a wrong or a missing token`, async () => {
    const is401 = (error) => [error.code, error.status, error.data?.status].includes(401);
    await assert.rejects(connect(host, { url: shop, token: "wrong" }), is401);
    await assert.rejects(connect(host, { url: shop }), is401);
  });

  test(`${host.name} uses the demo's four tools`, async (t) => {
    const { client, call } = await connect(host, { url: shop, token });
    t.after(() => client.close());
    const names = (await client.listTools()).tools.map((tool) => tool.name);
    assert.deepEqual(names, ["orders_quote", "products_get", "products_list", "subtract"]);
    const quote = await call("orders_quote", { order: { lines: [{ productId: 2, quantity: 3 }] } });
    assert.deepEqual(quote.structuredContent, { items: 3, total: 8700 });
    assert.equal((await call("products_list")).structuredContent.result.length, 2);
    assert.match((await call("products_get", { id: 9 })).content[0].text, /no product 9/);
  });

  test(`${host.name} uses the stdio example`, async (t) => {
    const { client, call } = await connect(host, { command: process.env.EXAMPLE });
    t.after(() => client.close());
    await client.listTools();
    assert.equal((await call("words_count", { text: "to be or not" })).content[0].text, "4");
    assert.equal((await call("swatch", { red: 9, green: 9, blue: 9 })).content[0].type, "image");
    assert.equal((await call("timer", { seconds: 0 })).isError, false);
  });
}
