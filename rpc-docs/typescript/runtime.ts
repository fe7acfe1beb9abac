import { RpcBatcher } from "./batch.ts";
import { RpcError, type UndeclaredError, unsent } from "./errors.ts";
import { RpcHttp } from "./http.ts";
import type { CallOptions, ClientOptions, RpcMethod, SubscribeOptions } from "./options.ts";
import { writeParams } from "./params.ts";
import { reference } from "./reference.ts";
import { RpcRequest, type RpcSend } from "./request.ts";
import { RpcSocket } from "./socket.ts";
import { RpcEvents } from "./subscription.ts";
import { buildTree, resolveAsItself } from "./tree.ts";
import type { RpcFallible, SafeResult } from "./types.ts";

/**
 * Awaits a call, and gives its error in place of throwing it.
 *
 * ```ts
 * const { data, error } = await safe(api.products.get({ id }));
 * if (error?.declared && error.code === 4004) console.log(error.data);
 * ```
 */
export async function safe<T, E>(call: Promise<T> & RpcFallible<E>): Promise<SafeResult<T, E>> {
  try {
    return { data: await call, error: undefined };
  } catch (error) {
    if (error instanceof RpcError) return { data: undefined, error: error as E | UndeclaredError };
    throw error;
  }
}

/**
 * Whether what was caught is one of the errors that a method declares.
 *
 * ```ts
 * if (isErrorOf(api.products.get, error) && error.code === 4004) console.log(error.data);
 * ```
 */
export function isErrorOf<E>(
  method: (...args: never[]) => RpcFallible<E>,
  error: unknown,
): error is E {
  return error instanceof RpcError && error.declared && error.method === methodNames.get(method);
}

/** Ends a client's subscriptions and closes its WebSocket now. A later call opens another. */
export function closeClient(client: object): void {
  sockets.get(client)?.close();
}

const methodNames = new WeakMap<object, string>();
const sockets = new WeakMap<object, RpcSocket>();

/** What the generator knows of the server. */
interface RpcApi {
  readonly methods: readonly RpcMethod[];
  readonly references: boolean;
  readonly bigint: boolean;
}

function buildClient(api: RpcApi, options: ClientOptions): unknown {
  const url = endpoint(options.url);
  const isSocketOnly = url.startsWith("ws");
  const http = new RpcHttp(url.replace(/^ws/, "http"), options);
  const idleTimeout = options.idleTimeout ?? (isSocketOnly ? 5000 : 0);
  const timers = { idleTimeout, heartbeat: options.heartbeat ?? 30_000 };
  const socket = new RpcSocket(url.replace(/^http/, "ws"), { ...options, ...timers }, http);
  const connect = async (): Promise<RpcSend> => {
    if (!isSocketOnly) return http.connect();
    const link = await socket.connect();
    return (text, requests) => link.send(text, requests);
  };
  const references = options.references ?? api.references;
  const batcher = new RpcBatcher(connect, { references, maxBatch: options.maxBatch ?? 1000 });
  // The server's own limit is 60 seconds, and its error says more.
  const defaults = { timeout: options.timeout ?? 90_000, bigint: api.bigint };

  const call = (method: RpcMethod, params: unknown, { signal, timeout }: CallOptions = {}) => {
    const request = new RpcRequest(method, {
      ...defaults,
      signal,
      timeout: timeout ?? defaults.timeout,
    });
    try {
      batcher.add({ request, params: writeParams(method, params) });
    } catch (thrown) {
      request.fail(unsent(thrown));
    }
    return reference(request);
  };
  const functions = new Map<string, object>();
  for (const method of api.methods) {
    const { name, events } = method;
    // Written as a method, it has a `this` but no `prototype`, which may be a name in the API.
    const { run } = {
      run(this: object, params: unknown, own: CallOptions & SubscribeOptions = {}) {
        if (typeof params === "function" && /(^|\.)then$/.test(name)) {
          return resolveAsItself(this, params as (value: unknown) => void);
        }
        if (events) return new RpcEvents({ method, events, socket, defaults }, params, own);
        return call(method, params, own);
      },
    };
    functions.set(name, run);
    methodNames.set(run, name);
  }
  const client = buildTree(functions);
  sockets.set(client, socket);
  return client;
}

function endpoint(given: string | URL): string {
  const url = new URL(given, (globalThis as { location?: { href: string } }).location?.href);
  if (/^(http|ws)s?:$/.test(url.protocol)) return url.href;
  throw new TypeError(`the url starts with ${url.protocol}, and not http, https, ws or wss`);
}

export { buildClient };
