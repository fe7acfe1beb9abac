// Both major versions of the official TypeScript client, behind one interface.
import * as two from "@modelcontextprotocol/client";
import { StdioClientTransport as StdioTwo } from "@modelcontextprotocol/client/stdio";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

const info = { name: "interop", version: "1.0.0" };

export const versionOne = {
  name: "sdk 1",
  create: () => new Client(info),
  Http: StreamableHTTPClientTransport,
  Stdio: StdioClientTransport,
  call: (client, params, options) => client.callTool(params, undefined, options),
};

const versionTwo = (name, era, options) => ({
  name,
  era,
  create: () => new two.Client(info, options),
  Http: two.StreamableHTTPClientTransport,
  Stdio: StdioTwo,
  call: (client, params, options) => client.callTool(params, options),
});

export const modern = versionTwo("client 2", "2026-07-28", {
  versionNegotiation: { mode: "auto" },
});
export const hosts = [versionOne, versionTwo("client 2, with a handshake", "2025-11-25"), modern];

/** Connects to `{url, token}` or to `{command, args}`. Gives the `client`, and `call(name, …)`. */
export async function connect(host, { url, token, command, args }) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const transport = url
    ? new host.Http(new URL(url), { requestInit: { headers } })
    : new host.Stdio({ command, args, stderr: "ignore" });
  const client = host.create();
  const errors = [];
  await client.connect(transport);
  client.onerror = (error) => errors.push(error.message);
  const call = (name, input = {}, options = {}) =>
    host.call(client, { name, arguments: input }, options);
  return { client, call, errors };
}
