import { codes, failure, RpcError } from "./errors.ts";
import { type RpcHttp, tokenBytes } from "./http.ts";
import { RpcLink, type RpcLinkOptions } from "./link.ts";
import type { ClientOptions } from "./options.ts";

/** The client's WebSocket: it is opened when it is needed, and again when it has gone. */
class RpcSocket {
  /** A function for each subscription, which ends it. */
  readonly subscribers = new Set<() => void>();

  readonly #url: string;
  readonly #options: ClientOptions & RpcLinkOptions;
  readonly #http: RpcHttp;
  #link: RpcLink | undefined;
  #opening: Promise<RpcLink> | undefined;
  #closings = 0;
  #pauses = 0;
  #retryAt = 0;

  constructor(url: string, options: ClientOptions & RpcLinkOptions, http: RpcHttp) {
    this.#url = url;
    this.#options = options;
    this.#http = http;
  }

  async connect(): Promise<RpcLink> {
    if (!this.#opening && this.#link && !this.#link.isClosed) return this.#link;
    this.#opening ??= this.#open().finally(() => (this.#opening = undefined));
    return this.#opening;
  }

  /** How long to wait before trying again. All subscriptions share one attempt. */
  pause(): number {
    if (this.#link?.isClosed && this.#link.hasWorked) this.#pauses = 0;
    if (this.#retryAt <= performance.now()) {
      const longest = Math.min(100 * 2 ** this.#pauses++, 5000);
      this.#retryAt = performance.now() + (longest * (1 + Math.random())) / 2;
    }
    return this.#retryAt - performance.now();
  }

  close(): void {
    this.#closings++;
    for (const end of this.subscribers) end();
    this.#link?.close("the client was closed");
  }

  async #open(): Promise<RpcLink> {
    const global = (globalThis as Pick<ClientOptions, "WebSocket">).WebSocket;
    const opener = this.#options.WebSocket ?? global;
    if (!opener) throw new TypeError("there is no WebSocket here: give one to createClient");
    const closings = this.#closings;
    const token = await tokenBytes(this.#options);
    if (closings !== this.#closings) throw new Error("the client was closed");
    // A browser cannot set headers, so the token goes as a subprotocol, in base64url.
    const encoded = btoa(token).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");
    const protocols = token ? ["jsonrpc", `token.${encoded}`] : [];
    const link = new RpcLink(new opener(this.#url, protocols), this.#options);
    this.#link = link;
    try {
      await link.opened;
      return link;
    } catch (cause) {
      const refusal = closings === this.#closings ? await this.#http.refusal(token) : undefined;
      const unopened = failure("not-sent", codes.transport, "cannot open a WebSocket", cause);
      throw new RpcError(refusal ?? unopened);
    }
  }
}

export { RpcSocket };
