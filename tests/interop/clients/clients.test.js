// JavaScript clients call the demo over HTTP, each with its default settings.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { promisify } from "node:util";

import { Client, HTTPTransport, RequestManager } from "@open-rpc/client-js";
import { JsonRpcProvider } from "ethers";
import jayson from "jayson";
import { createClient, http } from "viem";

import { startDemo } from "../demo.js";

describe("over HTTP", () => {
  let demo;
  before(async () => (demo = await startDemo()));
  after(() => demo.stop());

  async function productNames() {
    const body = '{"id":1,"method":"products.list"}';
    const { result } = await (await fetch(demo.url, { method: "POST", body })).json();
    return result.map((product) => product.name);
  }

  const numbers = (length) => Array.from({ length }, (_, number) => number);

  describe("jayson", () => {
    const client = () => jayson.client.http(demo.url);
    const request = (...args) => promisify((done) => client().request(...args, done))();

    test("jayson calls by position and by name", async () => {
      assert.equal((await request("subtract", [42, 23])).result, 19);
      assert.equal((await request("subtract", { subtrahend: 23, minuend: 42 })).result, 19);
    });

    test("jayson gets an error as a response", async () => {
      assert.equal((await request("products.get", [99])).error.code, 4004);
    });

    test("jayson notifies", async () => {
      assert.equal(await request("products.create", ["jayson", 1], null), undefined);
      assert.ok((await productNames()).includes("jayson"));
    });

    test("jayson sends a batch with a notification and a failure in it", async () => {
      const batch = [
        ["subtract", [3, 1]],
        ["ping", [], null],
        ["missing", []],
      ];
      const calls = batch.map(([method, params, id]) => client().request(method, params, id));
      const outcomes = (await request(calls)).map((it) => [it.id, it.result ?? it.error.code]);
      assert.deepEqual(outcomes, [
        [calls[0].id, 2],
        [calls[2].id, -32601],
      ]);
    });
  });

  describe("@open-rpc/client-js", () => {
    const connect = () => new Client(new RequestManager([new HTTPTransport(demo.url)]));

    test("client-js calls, with and without params", async () => {
      assert.equal(await connect().request({ method: "subtract", params: [42, 23] }), 19);
      assert.equal(await connect().request({ method: "ping" }), "PONG");
    });

    test("client-js gets an error with its data", async () => {
      const call = connect().request({ method: "subtract", params: [1] });
      await assert.rejects(call, {
        code: -32602,
        data: { problems: [{ path: "subtrahend", message: "missing" }] },
      });
    });

    test("client-js notifies", async () => {
      await connect().notify({ method: "products.create", params: ["client-js", 1] });
      assert.ok((await productNames()).includes("client-js"));
    });

    test("client-js sends a batch", async () => {
      const client = connect();
      client.startBatch();
      const calls = numbers(3).map((it) => client.request({ method: "subtract", params: [it, 0] }));
      client.stopBatch();
      assert.deepEqual(await Promise.all(calls), numbers(3));
    });
  });

  describe("viem", () => {
    const connect = (options) => createClient({ transport: http(demo.url, options) });

    test("viem calls", async () => {
      assert.equal(await connect().request({ method: "subtract", params: [42, 23] }), 19);
    });

    test("viem recognises standard errors", async () => {
      await assert.rejects(connect().request({ method: "missing" }), {
        name: "MethodNotFoundRpcError",
      });
      await assert.rejects(connect().request({ method: "subtract" }), {
        name: "InvalidParamsRpcError",
      });
    });

    test("viem sends 1,000 calls as one batch", async () => {
      let requests = 0;
      const client = connect({ batch: true, onFetchRequest: () => void requests++ });
      const calls = numbers(1000).map((it) =>
        client.request({ method: "subtract", params: [it, 0] }),
      );
      assert.deepEqual(await Promise.all(calls), numbers(1000));
      assert.equal(requests, 1);
    });
  });

  describe("ethers", () => {
    // The demo is no blockchain, so the provider must not ask it which one it is.
    function connect(t) {
      const provider = new JsonRpcProvider(demo.url, 1, { staticNetwork: true });
      t.after(() => provider.destroy());
      return provider;
    }

    test("ethers calls", async (t) => {
      assert.equal(await connect(t).send("subtract", [42, 23]), 19);
    });

    test("ethers batches by itself, and one failure leaves the others", async (t) => {
      const provider = connect(t);
      const sizes = [];
      provider.on("debug", (it) => it.action === "sendRpcPayload" && sizes.push(it.payload.length));
      const calls = numbers(150).map((it) => provider.send("subtract", [it, 0]));
      await assert.rejects(provider.send("products.get", [99]), ({ error }) => error.code === 4004);
      assert.deepEqual(await Promise.all(calls), numbers(150));
      assert.deepEqual(sizes, [100, 51]);
    });
  });
});
