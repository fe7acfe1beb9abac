// Servers that behave as a test tells them to, and ways to watch what a client sends.
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";

import WebSocket, { WebSocketServer } from "ws";

import { startDemo } from "../demo.js";
import { scratch } from "./generate.js";

export async function startDemoWith(settings) {
  const file = join(scratch(), "settings.yaml");
  await writeFile(file, JSON.stringify(settings));
  return startDemo(["--config", file]);
}

/**
 * Gives each message, over HTTP or a WebSocket, to `handle(message, reply, peer)`. The peer is the
 * HTTP response or the WebSocket. Gives the `url`, and the messages that were `received`.
 */
export async function startMock(t, handle) {
  const received = [];
  const take = (json, send, peer) => {
    received.push(JSON.parse(json));
    handle(JSON.parse(json), (reply) => send(JSON.stringify(reply)), peer);
  };
  const server = createServer(async (request, response) => {
    take((await text(request)) || "null", (json) => response.end(json), response);
  });
  const sockets = new WebSocketServer({ server }).on("connection", (socket) => {
    socket.on("message", (json) => take(json, (reply) => socket.send(reply), socket));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    sockets.clients.forEach((socket) => socket.terminate());
    server.close().closeAllConnections();
  };
  t.after(stop);
  return { url: `http://127.0.0.1:${server.address().port}/`, received, sockets, stop };
}

/** Answers each call with its method and its params. */
export function echo(message, reply) {
  const answer = ({ id, method, params }) => ({ jsonrpc: "2.0", id, result: { method, params } });
  reply(Array.isArray(message) ? message.map(answer) : answer(message));
}

/** Options for a client that talks over `scheme`, with the messages that it has `sent`. */
export function over(scheme, url, options = {}) {
  const sent = [];
  return {
    url: url.replace("http", scheme),
    sent,
    idleTimeout: 0,
    fetch: (address, init) => (sent.push(JSON.parse(init.body)), fetch(address, init)),
    WebSocket: class extends WebSocket {
      send(json) {
        sent.push(JSON.parse(json));
        super.send(json);
      }
    },
    ...options,
  };
}

export async function until(condition) {
  while (!condition()) await setTimeout(5);
}
