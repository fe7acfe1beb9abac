/** What the client needs of a WebSocket. Browsers' and the `ws` package's both fit. */
export interface RpcWebSocket {
  readonly readyState: number;
  binaryType: string;
  send(text: string): void;
  close(): void;
  terminate?(): void;
  addEventListener(
    type: "open" | "message" | "error" | "close",
    listener: (event: unknown) => void,
  ): void;
}

/** Where the server is, and how to reach it. Times are in milliseconds, and may be `Infinity`. */
export interface ClientOptions {
  /**
   * The endpoint, which in a page may be relative. With `ws:` or `wss:` everything goes over one
   * WebSocket. With `http:` or `https:` only subscriptions do.
   */
  url: string | URL;
  /** A bearer token, or a function that is asked for one before each request and connection. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined;
  /** More headers for HTTP requests. A WebSocket cannot carry any. */
  headers?: Record<string, string> | undefined;
  /** In place of the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** In place of the global `WebSocket`. Node 20 has none: give that of the `ws` package. */
  WebSocket?: (new (url: string, protocols: string[]) => RpcWebSocket) | undefined;
  /**
   * How long a call may take.
   * @default 90000
   */
  timeout?: number | undefined;
  /**
   * The most calls in one batch. Calls that depend on each other stay together even past it.
   * @default 1000
   */
  maxBatch?: number | undefined;
  /** Whether the server fills references in. By default, what its document said. */
  references?: boolean | undefined;
  /** How long an unused WebSocket stays open: 5000 for a `ws:` URL, and 0 for an `http:` one. */
  idleTimeout?: number | undefined;
  /**
   * A server that is silent for this long is asked for a sign of life. After as long again, the
   * WebSocket counts as lost.
   * @default 30000
   */
  heartbeat?: number | undefined;
}

export interface CallOptions {
  /** Cancels the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** How long this call may take, in milliseconds. */
  timeout?: number | undefined;
}

export interface SubscribeOptions {
  /** Unsubscribes, and ends the loop without an error. */
  signal?: AbortSignal | undefined;
  /**
   * Is called, and awaited, at the place in the loop where events may be missing. What it throws
   * ends the loop. By default it is a warning on the console.
   */
  onMissed?: ((why: "reconnected" | "lagged") => unknown) | undefined;
  /**
   * How many events may wait for the loop. Past that, the oldest are dropped.
   * @default 10000
   */
  buffer?: number | undefined;
}

/** A row of the generated table of methods. */
interface RpcMethod {
  readonly name: string;
  /** The params' names in order, if they are sent as an array. */
  readonly positions?: readonly string[];
  readonly errors?: readonly number[];
  readonly events?: RpcEventNames;
  readonly isNotification?: boolean;
}

interface RpcEventNames {
  readonly notify: string;
  readonly unsubscribe: string;
  readonly end?: string;
}

export { type RpcEventNames, type RpcMethod };
