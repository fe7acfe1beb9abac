// The generated client against the demo, in Node and in Chromium.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { once } from "node:events";
import { after, before, describe, test } from "node:test";

import { startDemo } from "../demo.js";
import { launch } from "../explorer/browser.js";
import { generate } from "./generate.js";
import { over, startDemoWith } from "./peers.js";

const TOKEN = "sésame?>>";
const SHOPPED = {
  difference: 19,
  total: 9000,
  statuses: ["draft", "active"],
  missing: 9999,
  ticks: 1,
};

// The page is of another origin than the API, as an app's is.
const pages = createServer(async ({ url }, response) => {
  const isScript = url.endsWith(".js");
  response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
  response.end(isScript ? await readFile(join(client.folder, url)) : "");
});
await once(pages.listen(0, "127.0.0.1"), "listening");
const origin = `http://127.0.0.1:${pages.address().port}`;

const [demo, plain, guarded] = await Promise.all([
  startDemo(),
  startDemoWith({ references: false, limits: { max_batch_len: 5 } }),
  startDemoWith({ allow_origins: [origin], security: { clients_tokens: [TOKEN] } }),
]);
after(() => Promise.all([pages.close(), demo.stop(), plain.stop(), guarded.stop()]));

const client = await generate(demo.url, { using: "shop.ts" });
const { createClient, RpcError, shop } = client;
const withoutReferences = await generate(plain.url, { flags: ["--bigint"] });

const methodsOf = (sent) => sent.map((message) => [message].flat().map(({ method }) => method));

for (const scheme of ["http", "ws"]) {
  describe(`in Node, over ${scheme}`, () => {
    const connect = (server = demo, options = {}, create = createClient) => {
      const all = over(scheme, server.url, options);
      return [create(all), all.sent];
    };

    test("a typed program runs", async () => {
      assert.deepEqual(await shop(over(scheme, guarded.url, { token: TOKEN })), SHOPPED);
    });

    test("the calls of one tick share a batch, and each fails alone", async () => {
      const [api, sent] = connect();
      const calls = [api.products.get({ id: 1 }), api.products.get({ id: 0 }), api.products.list()];
      const outcomes = (await Promise.allSettled(calls)).map(({ status }) => status);
      assert.deepEqual(outcomes, ["fulfilled", "rejected", "fulfilled"]);
      assert.equal(sent.length, 1);
    });

    test("dependent calls take one round trip, even past maxBatch", async () => {
      const [api, sent] = connect(demo, { maxBatch: 2 });
      const made = [1, 2].map((price) => api.products.create({ name: "Cup", price }));
      const active = made.map(({ id }) => api.products.activate({ id }));
      const again = api.products.get({ id: active[1].id });
      assert.deepEqual(await Promise.all([active[0].price, again.status]), [1, "active"]);
      assert.deepEqual(methodsOf(sent), [
        ["products.create", "products.activate"],
        ["products.create", "products.activate", "products.get"],
      ]);
    });

    test("a value is filled in where references are off, or its source has left", async () => {
      const [off, sentOff] = connect(plain, {}, withoutReferences.createClient);
      const draft = off.products.create({ name: "Cup", price: 1 });
      assert.equal(await off.products.activate({ id: draft.id }).status, "active");
      assert.deepEqual(methodsOf(sentOff), [["products.create"], ["products.activate"]]);

      const [api, sent] = connect();
      const listed = api.products.list();
      await null;
      const during = await api.products.get({ id: listed[1].id });
      assert.deepEqual([during.id, await api.products.get({ id: listed[1].id }).id], [2, 2]);
      assert.deepEqual(sent[1].params, { id: 2 });
    });

    test("a call whose source fails names the cause, with references on or off", async () => {
      for (const references of [true, false]) {
        const [api] = connect(demo, { references });
        const gone = api.products.get({ id: 9999 });
        const chain = api.products.get({ id: api.products.activate({ id: gone.id }).id });
        await assert.rejects(chain, (error) => {
          assert.deepEqual([error.code, error.declared, error.cause.code], [-32003, false, 4004]);
          return /products.get, which failed: There is no product 9999/.test(error.message);
        });
        const beyond = api.products.list()[5000].id;
        await assert.rejects(api.products.get({ id: beyond }), { code: -32003 });
      }
    });

    test("text that looks like a reference arrives unchanged", async () => {
      const names = ["@FROM:1(id)", "@@from:1()", "@FROM:", "a @FROM:1()"];
      for (const [server, references] of [
        [demo, true],
        [demo, false],
        [plain, false],
      ]) {
        const [api] = connect(server, { references });
        const alone = names.map((name) => api.products.create({ name, price: 1 }));
        assert.deepEqual(await Promise.all(alone.map(({ name }) => name)), names);
        const { price } = api.products.get({ id: 1 });
        const copies = alone.map(({ name }) => api.products.create({ name, price }).name);
        assert.deepEqual(await Promise.all(copies), names);
      }
    });

    test("an integer past 2^53 fails its own call, or is a bigint", async () => {
      const edge = { minuend: Number.MAX_SAFE_INTEGER, subtrahend: -2 };
      const [api] = connect();
      const name = "9007199254740993";
      const [wide, other] = [api.subtract(edge), api.products.create({ name, price: 1 })];
      await assert.rejects(wide, { kind: "bad-reply", message: /9007199254740993.*--bigint/ });
      assert.equal(await other.name, name);
      await assert.rejects(api.subtract({ minuend: 2 ** 60, subtrahend: 1 }), { code: -32602 });
      await assert.rejects(api.subtract({ minuend: NaN, subtrahend: 1 }), { kind: "not-sent" });

      const [exact] = connect(plain, {}, withoutReferences.createClient);
      assert.equal(await exact.subtract(edge), 9007199254740993n);
      assert.equal(await exact.subtract({ minuend: exact.subtract(edge), subtrahend: 3n }), 2 ** 53 - 2);
    });

    test("a refused token is an RpcError, for a subscription too", async () => {
      for (const [token, code] of [
        [undefined, -32401],
        [async () => "wrong", -32403],
      ]) {
        const [api] = connect(guarded, { token });
        const isRefusal = (error) => error instanceof RpcError && error.code === code;
        await assert.rejects(api.products.list(), isRefusal);
        await assert.rejects(api.clock.subscribe().next(), isRefusal);
      }
    });

    test("a batch that is refused whole gives each call that error", async () => {
      const [api] = connect(plain);
      const calls = Array.from({ length: 6 }, () => api.products.list());
      await Promise.all(calls.map((call) => assert.rejects(call, { code: -32002, kind: "answer" })));
    });
  });
}

describe("in Chromium", () => {
  let browser, page;
  before(async () => {
    browser = await launch();
    page = await browser.newPage();
    await page.goto(origin);
  });
  after(() => browser.close());
  const shopInPage = (options) =>
    page.evaluate(
      async (given) => (await import("/program.js")).shop(given).catch(({ code }) => code),
      options,
    );

  for (const scheme of ["http", "ws"]) {
    const url = guarded.url.replace("http", scheme);

    test(`a typed program runs over ${scheme}`, async () => {
      assert.deepEqual(await shopInPage({ url, token: TOKEN }), SHOPPED);
    });

    test(`a refused token is an RpcError over ${scheme}`, async () => {
      assert.equal(await shopInPage({ url, token: "wrong" }), -32403);
    });
  }

  test("the explorer links to the client", async () => {
    const explorer = await browser.newPage();
    await explorer.goto(`${demo.url}/docs`);
    const href = await explorer.getByRole("link", { name: "TypeScript" }).getAttribute("href");
    const printed = await readFile(join(client.folder, "client.ts"), "utf8");
    assert.equal(await (await fetch(href)).text(), printed);
  });
});
