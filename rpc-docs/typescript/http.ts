import { codes, failure, type RpcFailure } from "./errors.ts";
import { member } from "./json.ts";
import type { ClientOptions } from "./options.ts";
import { readReplies, refusalIn } from "./reply.ts";
import { answerAll, type RpcRequest, type RpcSend } from "./request.ts";
import { after } from "./waiting.ts";

/** The token's UTF-8 bytes, one to a character, as both `fetch` and `btoa` want them. */
async function tokenBytes({ token }: ClientOptions): Promise<string> {
  const text = (typeof token === "function" ? await token() : token) ?? "";
  // The error that `fetch` has for this would repeat the token.
  if (/\p{Cc}/u.test(text)) throw new TypeError("the token has a control character");
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

/** Sends each message in a POST of its own. */
class RpcHttp {
  readonly #url: string;
  readonly #options: ClientOptions;

  constructor(url: string, options: ClientOptions) {
    this.#url = url;
    this.#options = options;
  }

  async connect(): Promise<RpcSend> {
    const headers = this.#headers(await tokenBytes(this.#options));
    return (text, requests) => void this.#send(headers, text, requests);
  }

  /** Whether the server refuses this caller, which a WebSocket that fails to open does not tell. */
  async refusal(token: string): Promise<RpcFailure | undefined> {
    const controller = new AbortController();
    const stop = after(5000, () => controller.abort());
    try {
      // An empty batch runs nothing.
      const response = await this.#post(this.#headers(token), "[]", controller.signal);
      const refusal = refusalIn(readReplies(await response.text())) ?? statusFailure(response);
      return response.status === 401 || response.status === 403 ? refusal : undefined;
    } catch {
      return undefined;
    } finally {
      stop();
    }
  }

  #headers(token: string): Record<string, string> {
    const headers = new Headers(this.#options.headers);
    if (!headers.has("content-type")) headers.set("content-type", "application/json");
    if (token) headers.set("authorization", `Bearer ${token}`);
    const plain: Record<string, string> = {};
    headers.forEach((value, name) => (plain[name] = value));
    return plain;
  }

  #post(headers: Record<string, string>, body: string, signal: AbortSignal): Promise<Response> {
    return (this.#options.fetch ?? fetch)(this.#url, { method: "POST", headers, body, signal });
  }

  async #send(headers: Record<string, string>, text: string, requests: readonly RpcRequest[]) {
    const controller = new AbortController();
    let wanted = requests.length;
    for (const request of requests) {
      request.cancel = () => {
        if (--wanted === 0) controller.abort();
      };
    }
    try {
      const response = await this.#post(headers, text, controller.signal);
      answerAll(requests, readReplies(await response.text()), statusFailure(response));
    } catch (thrown) {
      answerAll(requests, [], fetchFailure(thrown));
    }
  }
}

/** For a reply that is not JSON-RPC, such as a proxy's. */
function statusFailure({ ok, status, statusText }: Response): RpcFailure | undefined {
  const message = `the reply is HTTP ${status} ${statusText}`.trimEnd();
  if (status === 401) return { code: codes.unauthenticated, message };
  if (status === 403) return { code: codes.forbidden, message };
  return ok ? undefined : failure("outcome-unknown", codes.transport, message);
}

/** Node tells when it could not connect. A browser does not. */
function fetchFailure(thrown: unknown): RpcFailure {
  const cause = member(thrown, "cause") ?? thrown;
  const unreached = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];
  // A browser hides a refusal of the page's origin.
  const hint = "document" in globalThis ? " (does the server allow this page's origin?)" : "";
  return unreached.includes(String(member(cause, "code")))
    ? failure("not-sent", codes.transport, "cannot connect", cause)
    : failure("outcome-unknown", codes.transport, `the request failed${hint}`, cause);
}

export { RpcHttp, tokenBytes };
