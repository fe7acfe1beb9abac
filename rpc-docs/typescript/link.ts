import { codes, failure, type RpcFailure } from "./errors.ts";
import { isObject } from "./json.ts";
import type { RpcWebSocket } from "./options.ts";
import { readReplies, refusalIn, type RpcReply } from "./reply.ts";
import { answerAll, type RpcRequest } from "./request.ts";
import { after, ignore, RpcDeferred } from "./waiting.ts";

interface RpcLinkOptions {
  readonly idleTimeout: number;
  readonly heartbeat: number;
}

/** Is told of a subscription's events, and then of the end of the connection. */
interface RpcListener {
  event(method: unknown, params: RpcReply): void;
  lost(): void;
}

/** One WebSocket, from its opening to its end. */
class RpcLink {
  /** Whether anything has come from the server. */
  hasWorked = false;
  isClosed = false;

  readonly #socket: RpcWebSocket;
  readonly #options: RpcLinkOptions;
  readonly #opened = new RpcDeferred<void>();
  readonly opened = this.#opened.promise;
  /** The messages that await a reply, by the id of each request in them. */
  readonly #unanswered = new Map<string, readonly RpcRequest[]>();
  /** Errors with a null id, each with the messages that it may be about. */
  #refusals: { failed: RpcFailure; suspects: Set<readonly RpcRequest[]> }[] = [];
  readonly #listeners = new Map<string, RpcListener>();
  #users = 0;
  #silences = 0;
  #stopIdling = ignore;
  #stopHeartbeat = ignore;

  constructor(socket: RpcWebSocket, options: RpcLinkOptions) {
    this.#socket = socket;
    this.#options = options;
    socket.binaryType = "arraybuffer";
    socket.addEventListener("open", () => {
      this.#opened.resolve();
      this.#use(0);
    });
    socket.addEventListener("message", (event) => this.#receive(eventDetail(event, "data")));
    socket.addEventListener("error", (event) =>
      this.close("it failed", eventDetail(event, "error")),
    );
    socket.addEventListener("close", (event) => {
      this.close(`it was closed with code ${String(eventDetail(event, "code"))}`);
    });
    this.#beat();
  }

  send(text: string, requests: readonly RpcRequest[]): void {
    if (this.isClosed || this.#socket.readyState !== 1) {
      return answerAll(requests, [], failure("not-sent", codes.transport, "the WebSocket closed"));
    }
    const calls = requests.filter(({ method }) => !method.isNotification);
    for (const call of calls) {
      this.#unanswered.set(String(call.id), calls);
      call.cancel = () => this.#cancel(call.id);
      this.#use(1);
      void call.done.then(() => this.#use(-1));
    }
    this.#socket.send(text);
    for (const request of requests) if (request.method.isNotification) request.succeed(undefined);
  }

  /** Gives the function that stops listening. */
  listen(subscription: unknown, listener: RpcListener): () => void {
    this.#listeners.set(String(subscription), listener);
    this.#use(1);
    return () => {
      if (this.#listeners.delete(String(subscription))) this.#use(-1);
    };
  }

  close(why: string, cause?: unknown): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.#stopIdling();
    this.#stopHeartbeat();
    this.#opened.reject(cause ?? new Error(why));
    const lost = failure(
      "outcome-unknown",
      codes.transport,
      `the WebSocket is gone: ${why}`,
      cause,
    );
    for (const message of new Set(this.#unanswered.values())) answerAll(message, [], lost);
    for (const listener of this.#listeners.values()) listener.lost();
    this.#socket.close();
  }

  #receive(data: unknown): void {
    if (this.isClosed) return;
    this.hasWorked = true;
    this.#silences = 0;
    const text = typeof data === "string" ? data : new TextDecoder().decode(data as ArrayBuffer);
    const objects = readReplies(text);
    for (const { id, method, params } of objects) {
      if (isObject(params))
        this.#listeners.get(String(params["subscription"]))?.event(method, params);
      if (method !== undefined) this.#decline(id);
    }
    const replies = objects.filter((object) => !("method" in object));
    const message = replies.map(({ id }) => this.#unanswered.get(String(id))).find(Boolean);
    const failed = refusalIn(replies);
    if (message) this.#answer(message, replies);
    else if (failed) this.#refusals.push({ failed, suspects: new Set(this.#unanswered.values()) });
    this.#assignRefusals();
  }

  #answer(
    message: readonly RpcRequest[],
    replies: readonly RpcReply[],
    problem?: RpcFailure,
  ): void {
    for (const { id } of message) this.#unanswered.delete(String(id));
    for (const { suspects } of this.#refusals) suspects.delete(message);
    answerAll(message, replies, problem);
  }

  /** When as many messages are left as errors that name none, those are the refused ones. */
  #assignRefusals(): void {
    const last = this.#refusals
      .map(({ suspects }, at) => suspects.size <= at + 1)
      .lastIndexOf(true);
    for (const { failed, suspects } of this.#refusals.slice(0, last + 1)) {
      const [oldest] = suspects;
      if (oldest) this.#answer(oldest, [], failed);
    }
    this.#refusals = this.#refusals.slice(last + 1);
  }

  /** A server that calls its client would otherwise wait for the whole of its time limit. */
  #decline(id: unknown): void {
    const isCall = typeof id === "string" || typeof id === "number";
    if (!isCall || this.#socket.readyState !== 1) return;
    const error = { code: codes.noSuchMethod, message: "Method not found: this client has none" };
    this.#socket.send(JSON.stringify({ jsonrpc: "2.0", id, error }));
  }

  /** It has an id, so that a server that lacks the method does not answer with a null one. */
  #cancel(id: number): void {
    if (this.#socket.readyState !== 1) return;
    this.#socket.send(`{"jsonrpc":"2.0","id":0,"method":"$/cancelRequest","params":{"id":${id}}}`);
  }

  #use(change: number): void {
    this.#users += change;
    this.#stopIdling();
    if (this.#users > 0 || this.isClosed) return;
    this.#stopIdling = after(this.#options.idleTimeout, () => this.close("it was idle"));
  }

  /** A page cannot send a ping. To cancel no call gets an answer too, and runs nothing. */
  #beat(): void {
    this.#stopHeartbeat = after(this.#options.heartbeat / 2, () => {
      if (++this.#silences > 4) {
        this.close("the server is silent");
        this.#socket.terminate?.();
        return;
      }
      if (this.#silences === 3) this.#cancel(-1);
      this.#beat();
    });
  }
}

function eventDetail(event: unknown, key: string): unknown {
  return isObject(event) ? event[key] : undefined;
}

export { RpcLink, type RpcLinkOptions };
