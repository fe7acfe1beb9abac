// viem, ethers and ws subscribe to `eth_subscribe` over WebSocket.
import assert from "node:assert/strict";
import { on, once } from "node:events";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { WebSocketProvider } from "ethers";
import { createPublicClient, webSocket } from "viem";
import WebSocket from "ws";

import { startServer } from "../demo.js";

async function startChain(t) {
  const { url, stop } = await startServer(process.env.NEW_HEADS, ["127.0.0.1:0"]);
  const mine = async () => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "evm_mine" });
    return (await (await fetch(url, { method: "POST", body })).json()).result;
  };
  let height = 0;
  const chain = {
    url: url.replace("http", "ws"),
    /** Mines until a block has this many subscribers, and gives its number. */
    async mineFor(subscribers) {
      for (height++; (await mine()) !== subscribers; height++) await setTimeout(5);
      return height;
    },
    /** Runs before the server stops, so that no client sees it go. */
    close: async () => {},
  };
  t.after(() => chain.close().finally(stop));
  return chain;
}

async function until(condition) {
  do await setTimeout(5);
  while (!condition());
}

test("viem subscribes, gets each head and unsubscribes", async (t) => {
  const chain = await startChain(t);
  const transport = webSocket(chain.url, { keepAlive: { interval: 10 }, reconnect: false });
  const client = createPublicClient({ transport });
  chain.close = async () => (await client.transport.getRpcClient()).close();
  assert.equal(await client.getChainId(), 1337);

  const [numbers, errors] = [[], []];
  const unwatch = client.watchBlockNumber({
    onBlockNumber: (number) => numbers.push(Number(number)),
    onError: (error) => errors.push(error),
  });
  const mined = [await chain.mineFor(1), await chain.mineFor(1), await chain.mineFor(1)];
  await until(() => numbers.length + errors.length >= 3);
  assert.deepEqual([numbers, errors], [mined, []]);
  unwatch();
  await chain.mineFor(0);
  await assert.rejects(client.request({ method: "eth_subscribe", params: ["logs"] }), {
    code: -32602,
  });
});

test("ethers subscribes, gets each head and unsubscribes", async (t) => {
  const chain = await startChain(t);
  const provider = new WebSocketProvider(chain.url);
  chain.close = async () => provider.destroy();
  assert.equal((await provider.getNetwork()).chainId, 1337n);

  const numbers = [];
  await provider.on("block", (number) => numbers.push(number));
  const mined = [await chain.mineFor(1), await chain.mineFor(1), await chain.mineFor(1)];
  await until(() => numbers.length >= 3);
  assert.deepEqual(numbers, mined);
  await provider.off("block");
  await chain.mineFor(0);
  assert.equal(await provider.send("ping", []), "PONG");
});

test("ws gets its subprotocol and its pong, and closing frees its subscription", async (t) => {
  const chain = await startChain(t);
  const socket = new WebSocket(chain.url, ["jsonrpc"]);
  const messages = on(socket, "message");
  const next = async () => JSON.parse((await messages.next()).value[0]);
  await once(socket, "open");
  assert.equal(socket.protocol, "jsonrpc");

  socket.ping("there?");
  assert.equal(String(await once(socket, "pong")), "there?");
  socket.send(JSON.stringify({ id: null, method: "eth_subscribe", params: ["newHeads"] }));
  const { result: subscription } = await next();
  await chain.mineFor(1);
  assert.deepEqual((await next()).params, { subscription, result: { number: "0x1" } });

  socket.close(1000);
  assert.equal((await once(socket, "close"))[0], 1000);
  await chain.mineFor(0);
});
