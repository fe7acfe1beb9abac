// @open-rpc/generator makes a TypeScript client from the demo's document, and the client calls it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";

import generator from "@open-rpc/generator";

import { startDemo } from "../demo.js";

/** The client imports packages, so it must be somewhere below `node_modules`' own folder. */
const CACHE = join(import.meta.dirname, "../node_modules/.cache");

async function generateClient(url, folder) {
  await generator.default({
    openrpcDocument: await (await fetch(`${url}/openrpc.json`)).json(),
    components: [{ type: "client", language: "typescript", name: "shop", outPath: folder }],
  });
  // The generator writes `public products.get: …`, which is no TypeScript until the name is quoted.
  const source = join(folder, "src/index.ts");
  const text = await readFile(source, "utf8");
  await writeFile(source, text.replace(/public (\w+\.[\w.]+):/g, 'public "$1":'));
  execFileSync(
    join(CACHE, "../.bin/tsc"),
    ["-p", folder, "--noCheck", "--rootDir", join(folder, "src")],
    {
      stdio: "inherit",
    },
  );
  const { default: Shop } = await import(join(folder, "build/index.js"));
  const { hostname: host, port, pathname: path } = new URL(url);
  return new Shop({ transport: { type: "http", host, port, path } });
}

describe("a generated client", () => {
  let demo, folder, shop;
  before(async () => {
    demo = await startDemo();
    await mkdir(CACHE, { recursive: true });
    folder = await mkdtemp(join(CACHE, "client-"));
    shop = await generateClient(demo.url, folder);
  });
  after(() => Promise.all([demo.stop(), rm(folder, { recursive: true })]));

  test("calls a function", async () => {
    assert.equal(await shop.subtract(42, 23), 19);
  });

  test("calls with a nested param, and with optional ones left out", async () => {
    const order = { lines: [{ productId: 1, quantity: 2 }] };
    assert.deepEqual(await shop["orders.quote"](order), { items: 2, total: 1300 });
    assert.equal((await shop["products.list"]()).length, 2);
  });

  test("knows a garde rule, and refuses a call before it is sent", async () => {
    await assert.rejects(shop["orders.quote"]({ lines: [] }), ([error]) => {
      assert.match(error.message, /minItems/);
      return true;
    });
  });

  test("gets the method's own error", async () => {
    await assert.rejects(shop["products.get"](99), { code: 4004 });
  });
});
