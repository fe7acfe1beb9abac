import { codes, RpcError, unsent } from "./errors.ts";
import { writeJson } from "./json.ts";
import type { RpcLink } from "./link.ts";
import type { RpcEventNames, RpcMethod, SubscribeOptions } from "./options.ts";
import { fillIn, render, sourcesOf, writeParams } from "./params.ts";
import { failureOf, type RpcReply } from "./reply.ts";
import { errorOf, RpcRequest, type RpcRequestOptions } from "./request.ts";
import type { RpcSocket } from "./socket.ts";
import { after, ignore, onAbort, RpcDeferred } from "./waiting.ts";

/** Stands among the events where the subscription was renewed. */
const renewal = Symbol("renewal");

interface RpcSubscriber {
  readonly method: RpcMethod;
  readonly events: RpcEventNames;
  readonly socket: RpcSocket;
  readonly defaults: RpcRequestOptions;
}

/** A subscription, which lasts from one connection to the next, and its unread events. */
class RpcEvents implements AsyncIterableIterator<unknown> {
  readonly #ready = new RpcDeferred<void>();
  readonly ready = this.#ready.promise;

  readonly #subscriber: RpcSubscriber;
  readonly #options: SubscribeOptions;
  #params = "";
  #queue: unknown[] = [];
  #arrival = new RpcDeferred<void>();
  #hasLagged = false;
  #hasBegun = false;
  #hasEnded = false;
  #error: RpcError | undefined;
  /** Unsubscribes, or stops the wait for the next attempt. */
  #stop = ignore;
  readonly #stopWatching: () => void;
  readonly #leave = () => {
    this.#queue = [];
    this.#hasLagged = false;
    this.#end();
  };

  constructor(subscriber: RpcSubscriber, params: unknown, options: SubscribeOptions) {
    this.#subscriber = subscriber;
    this.#options = options;
    // The loop throws the same error.
    this.ready.catch(ignore);
    this.#stopWatching = onAbort(options.signal, this.#leave);
    subscriber.socket.subscribers.add(this.#leave);
    if (options.signal?.aborted) this.#leave();
    else this.#begin(params).catch((thrown: unknown) => this.#fail(thrown));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<unknown>> {
    for (;;) {
      if (this.#hasLagged) {
        this.#hasLagged = false;
        await this.#missed("lagged");
      } else if (this.#queue.length > 0) {
        const value = this.#queue.shift();
        if (value !== renewal) return { done: false, value };
        await this.#missed("reconnected");
      } else if (this.#hasEnded) {
        const [error, done] = [this.#error, this.return()];
        if (error) throw error;
        return done;
      } else {
        await this.#arrival.promise;
      }
    }
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#leave();
    this.#stopWatching();
    this.#error = undefined;
    return { done: true, value: undefined };
  }

  async #missed(why: "reconnected" | "lagged"): Promise<void> {
    const { name } = this.#subscriber.method;
    const warn = () => console.warn("%s may have missed events: it %s", name, why);
    try {
      await (this.#options.onMissed ?? warn)(why);
    } catch (thrown) {
      await this.return();
      throw thrown;
    }
  }

  async #begin(params: unknown): Promise<void> {
    const written = writeParams(this.#subscriber.method, params);
    await Promise.all(sourcesOf(written).map(({ done }) => done));
    this.#params = render(fillIn(written), false);
    await this.#subscribe();
  }

  async #subscribe(): Promise<void> {
    const { method, socket, defaults } = this.#subscriber;
    const link = this.#hasEnded ? undefined : await socket.connect();
    if (!link || this.#hasEnded) return;
    const request = new RpcRequest(method, defaults);
    request.onResult = (id) => this.#listen(link, id);
    link.send(request.text(this.#params), [request]);
    await request.promise;
  }

  #listen(link: RpcLink, id: unknown): void {
    const { events, defaults } = this.#subscriber;
    const stopListening = link.listen(id, {
      event: (method, params) => {
        if (method === events.notify) this.#event(params);
        else if (method === events.end) this.#end();
      },
      lost: () => this.#renew(),
    });
    this.#stop = () => {
      const request = new RpcRequest({ name: events.unsubscribe }, defaults);
      request.promise.catch(ignore);
      link.send(request.text(writeJson([id], ignore).join("")), [request]);
      stopListening();
    };
    if (this.#hasEnded) this.#stop();
    else if (this.#hasBegun) this.#push(renewal);
    this.#hasBegun = true;
    this.#ready.resolve();
  }

  /** Tries until the server accepts or refuses. One that is shutting down does neither. */
  #renew(): void {
    if (this.#hasEnded) return;
    this.#stop = after(this.#subscriber.socket.pause(), () => {
      this.#subscribe().catch((thrown: unknown) => {
        const { kind, code } = unsent(thrown);
        const isRefusal = (kind === "answer" && code !== codes.cancelled) || kind === "bad-reply";
        if (isRefusal) this.#fail(thrown);
        else this.#renew();
      });
    });
  }

  #event(params: RpcReply): void {
    const failed = failureOf(params, this.#subscriber.defaults.bigint);
    if (failed) this.#fail(new RpcError(failed));
    else this.#push(params["result"]);
  }

  #push(value: unknown): void {
    if (this.#queue.push(value) > Math.max(this.#options.buffer ?? 10_000, 1)) {
      this.#queue.shift();
      this.#hasLagged = true;
    }
    this.#wake();
  }

  #fail(thrown: unknown): void {
    if (this.#hasEnded) return;
    this.#error = errorOf(this.#subscriber.method, unsent(thrown));
    this.#ready.reject(this.#error);
    this.#end();
  }

  /** The loop still gets the events that wait for it. */
  #end(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#subscriber.socket.subscribers.delete(this.#leave);
    this.#stop();
    this.#ready.resolve();
    this.#wake();
  }

  #wake(): void {
    this.#arrival.resolve();
    this.#arrival = new RpcDeferred();
  }
}

export { RpcEvents };
