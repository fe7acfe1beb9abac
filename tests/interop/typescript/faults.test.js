// The client against servers that are slow, odd or gone.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { describe, test } from "node:test";
import { promisify } from "node:util";

import { startDemo, startServer } from "../demo.js";
import { document, generate } from "./generate.js";
import { echo, over, startMock, until } from "./peers.js";

const params = [{ name: "value", schema: true }];
const subscription = { notify: "event", unsubscribe: "stop", end: "ended", schema: true };
const { closeClient, createClient, isErrorOf, safe } = await generate(
  document([
    { name: "work", params, errors: [{ code: 7, message: "Busy" }] },
    { name: "other", params },
    { name: "log", params, result: undefined },
    { name: "watch", params, "x-subscription": subscription },
  ]),
);

async function connect(t, scheme, handle, options) {
  const mock = await startMock(t, handle);
  const api = createClient(over(scheme, mock.url, options));
  t.after(() => closeClient(api));
  return [api, mock];
}

const never = () => {};
const hangUp = (_message, _reply, peer) => (peer.terminate ? peer.terminate() : peer.destroy());

for (const scheme of ["http", "ws"]) {
  describe(`over ${scheme}`, () => {
    test("replies are matched by id, and one that is missing fails its call", async (t) => {
      const [api] = await connect(t, scheme, ([first, , third], reply) =>
        reply([{ id: "stray", result: 0 }, { id: third.id, result: 3, error: null }, { id: first.id, result: 1 }]),
      );
      const [one, two, three] = await Promise.all([1, 2, 3].map(() => safe(api.work())));
      assert.deepEqual([one.data, two.error.kind, three.data], [1, "bad-reply", 3]);
    });

    test("an error is declared only by its own method", async (t) => {
      const error = { code: 7, message: "Busy", data: [1] };
      const [api] = await connect(t, scheme, ({ id }, reply) => reply({ id, error }));
      await assert.rejects(api.other(), { ...error, declared: false, method: "other" });
      const caught = await api.work().catch((thrown) => thrown);
      assert.deepEqual([isErrorOf(api.work, caught), isErrorOf(api.other, caught)], [true, false]);
    });

    test("a call that may have run is never sent again", async (t) => {
      const [api, mock] = await connect(t, scheme, (message, reply, peer) =>
        (message.method === "work" ? hangUp : echo)(message, reply, peer),
      );
      await assert.rejects(api.work(), { kind: "outcome-unknown" });
      await api.other();
      assert.deepEqual(mock.received.map(({ method }) => method), ["work", "other"]);
    });

    test("a call to a server that is down is not sent", async (t) => {
      const [api, mock] = await connect(t, scheme, echo);
      mock.stop();
      await assert.rejects(api.work(), { kind: "not-sent", message: /ECONNREFUSED/ });
    });

    test("a call has a time limit", async (t) => {
      const [api] = await connect(t, scheme, never);
      await assert.rejects(api.work({}, { timeout: 50 }), { code: -32001 });
    });

    test("an aborted call is cancelled, or never sent", async (t) => {
      let isHungUp = false;
      const [api, mock] = await connect(t, scheme, (_message, _reply, peer) => {
        peer.on("close", () => (isHungUp = true));
      });
      await assert.rejects(api.other({}, { signal: AbortSignal.abort("early") }), (it) => it === "early");
      const controller = new AbortController();
      const call = api.work({}, { signal: controller.signal });
      await until(() => mock.received.length > 0);
      controller.abort();
      await assert.rejects(call, { name: "AbortError" });
      await until(() => isHungUp);
      const [{ id, method }, cancel] = mock.received;
      assert.deepEqual([method, cancel?.params], ["work", scheme === "ws" ? { id } : undefined]);
    });

    test("params are sent as they were at the call, and large ones do not share a batch", async (t) => {
      const [api, mock] = await connect(t, scheme, echo);
      const value = ["a".repeat(200_000)];
      const calls = [api.work({ value }), api.work({ value })];
      value.pop();
      for (const { params } of await Promise.all(calls)) assert.equal(params[0].length, 1);
      assert.equal(mock.received.length, 2);
    });

    test("a method with no result is notified", async (t) => {
      const [api, mock] = await connect(t, scheme, (_message, _reply, peer) => peer.end?.());
      await api.log({ value: 1 });
      await until(() => mock.received.length > 0);
      assert.deepEqual(mock.received, [{ jsonrpc: "2.0", method: "log", params: [1] }]);
    });
  });
}

test("a JSON-RPC error counts under any HTTP status, and a proxy's page is an error too", async (t) => {
  const [api] = await connect(t, "http", ({ id, params: [status] }, _reply, response) => {
    const error = { code: 7, message: "Busy" };
    response.writeHead(status).end(status === 500 ? JSON.stringify({ id, error }) : "<html>");
  });
  await assert.rejects(api.work({ value: 500 }), { code: 7, kind: "answer" });
  await assert.rejects(api.work({ value: 502 }), { kind: "outcome-unknown", message: /HTTP 502/ });
  await assert.rejects(api.work({ value: 401 }), { code: -32401 });
  await assert.rejects(api.work({ value: 200 }), { kind: "bad-reply" });
});

test("headers are sent, and a broken token is neither sent nor repeated", async (t) => {
  const handle = ({ id }, reply, { req }) => reply({ id, result: req.headers["x-tenant"] });
  const [api] = await connect(t, "http", handle, { headers: { "X-Tenant": "a" } });
  assert.equal(await api.work(), "a");
  const [broken] = await connect(t, "http", handle, { token: "secret\nmore" });
  await assert.rejects(broken.work(), ({ kind, message }) => kind === "not-sent" && !/secret/.test(message));
});

test("on a WebSocket, an error with a null id goes to the call that gets no other answer", async (t) => {
  let slow;
  const [api] = await connect(
    t,
    "ws",
    (message, reply) => {
      if (message.method === "work") return void (slow = message);
      reply({ id: null, error: { code: -32002, message: "Too large" } });
      echo(slow, reply);
    },
    { maxBatch: 1 },
  );
  const [kept, refused] = await Promise.all([safe(api.work()), safe(api.other())]);
  assert.deepEqual([kept.data.method, refused.error.code], ["work", -32002]);
});

test("a call from the server is declined at once, and its notification is not answered", async (t) => {
  let waiting;
  const [api, mock] = await connect(t, "ws", (message, reply) => {
    if (message.error) return reply({ id: waiting, result: [message.id, message.error.code] });
    waiting = message.id;
    reply({ method: "progress", params: [1] });
    reply({ id: "own", method: "confirm" });
  });
  assert.deepEqual(await api.work(), ["own", -32601]);
  assert.equal(mock.received.length, 2);
});

describe("a subscription", () => {
  /** Accepts each subscription, and has `act(send, peer, count)` go on from there. */
  function watched(act) {
    let count = 0;
    return ({ id, method }, reply, peer) => {
      if (method !== "watch") return reply({ id, result: true });
      const own = { subscription: `s${++count}` };
      reply({ id, result: own.subscription });
      act((params, name = "event") => reply({ method: name, params: { ...own, ...params } }), peer, count);
    };
  }

  async function collect(events, seen = []) {
    for await (const event of events) seen.push(event);
    return seen;
  }

  test("ends at its end event, and throws an error event after those before it", async (t) => {
    const error = { code: 4100, message: "Behind" };
    const [api] = await connect(t, "http", watched((send, _peer, count) => {
      send({ result: null });
      if (count === 1) send({}, "ended");
      else send({ error });
    }));
    assert.deepEqual(await collect(api.watch()), [null]);
    const seen = [];
    await assert.rejects(collect(api.watch(), seen), error);
    assert.deepEqual(seen, [null]);
  });

  test("unsubscribes when it is left, also before the server has accepted it", async (t) => {
    const early = new AbortController();
    const [api, mock] = await connect(t, "http", watched((send, _peer, count) => {
      if (count === 2) early.abort();
      send({ result: 1 });
    }));
    for await (const event of api.watch()) if (event) break;
    assert.deepEqual(await collect(api.watch({}, { signal: early.signal })), []);
    await until(() => mock.received.length === 4 && mock.sockets.clients.size === 0);
    const stops = mock.received.filter(({ method }) => method === "stop");
    assert.deepEqual(stops.map((stop) => stop.params), [["s1"], ["s2"]]);
  });

  test("is renewed after a lost or a silent connection, and says so in its place", async (t) => {
    const act = (send, peer, count) => {
      send({ result: count });
      if (count === 1) peer.close();
      if (count === 2) peer.pause();
      if (count === 3) send({}, "ended");
    };
    const [api, mock] = await connect(t, "ws", watched(act), { heartbeat: 400 });
    const seen = [];
    await collect(api.watch({ value: "same" }, { onMissed: (why) => seen.push(why) }), seen);
    assert.deepEqual(seen, [1, "reconnected", 2, "reconnected", 3]);
    assert.deepEqual(mock.received.findLast(({ method }) => method === "watch").params, ["same"]);
  });

  test("ends with the error of a renewal that is refused", async (t) => {
    const accept = watched((_send, peer) => peer.close());
    const [api, mock] = await connect(t, "ws", (message, reply, peer) => {
      if (mock.received.length === 1) accept(message, reply, peer);
      else reply({ id: message.id, error: { code: -32403, message: "No longer" } });
    });
    await assert.rejects(collect(api.watch()), { code: -32403 });
  });

  test("keeps the newest events for a loop that lags, and says so", async (t) => {
    const [api, mock] = await connect(t, "http", watched((send) => {
      for (const result of [1, 2, 3, 4]) send({ result });
      send({}, "ended");
    }));
    const seen = [];
    const events = api.watch({}, { buffer: 2, onMissed: (why) => seen.push(why) });
    await events.ready;
    await until(() => mock.sockets.clients.size === 0);
    assert.deepEqual(await collect(events, seen), ["lagged", 3, 4]);
  });

  test("ends when the client is closed", async (t) => {
    const [api] = await connect(t, "ws", watched(never));
    const events = api.watch();
    await events.ready;
    const seen = collect(events);
    closeClient(api);
    assert.deepEqual(await seen, []);
  });

  test("outlives a restart of the demo, and then lets Node exit", async (t) => {
    let demo = await startDemo();
    t.after(() => demo.stop());
    const { folder } = await generate(demo.url);
    const script = `
      import WebSocket from "ws";
      import { createClient } from "./client.js";
      let isRenewed = false;
      const api = createClient({ url: "${demo.url}", WebSocket });
      for await (const now of api.clock.subscribe({}, { onMissed: () => (isRenewed = true) })) {
        console.log(isRenewed);
        if (isRenewed) break;
      }`;
    const running = promisify(execFile)("node", ["--input-type=module", "-e", script], { cwd: folder });
    await once(running.child.stdout, "data");
    await demo.stop();
    demo = await startServer(process.env.DEMO, ["--listen", new URL(demo.url).host]);
    assert.match((await running).stdout, /^(false\n)+true\n$/);
  });
});
