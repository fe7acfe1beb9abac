import { codes, failure, RpcError, type RpcFailure } from "./errors.ts";
import type { CallOptions, RpcMethod } from "./options.ts";
import { failureOf, refusalIn, type RpcReply } from "./reply.ts";
import { after, ignore, onAbort, RpcDeferred } from "./waiting.ts";

interface RpcRequestOptions extends CallOptions {
  timeout: number;
  bigint: boolean;
}

/** Sends one message, and settles the requests in it. */
type RpcSend = (text: string, requests: readonly RpcRequest[]) => void;

let lastId = 0;

/** One call, from when it is made until it is settled. */
class RpcRequest {
  readonly id = ++lastId;
  readonly method: RpcMethod;
  outcome: { result: unknown } | { error: unknown } | undefined;
  /** The calls whose results are in its params. */
  sources: readonly RpcRequest[] = [];
  /** Set when it is sent: tells the transport that nobody waits for the answer any more. */
  cancel: (() => void) | undefined;
  /** Runs before the next message is read, which a promise's callback may not. */
  onResult: (result: unknown) => void = ignore;

  readonly #result = new RpcDeferred<unknown>();
  readonly #done = new RpcDeferred<void>();
  readonly #bigint: boolean;
  readonly #stops: (() => void)[];
  readonly promise = this.#result.promise;
  /** Never rejects. To wait for it does not count as handling the call's error. */
  readonly done = this.#done.promise;

  constructor(method: RpcMethod, { signal, timeout, bigint }: RpcRequestOptions) {
    this.method = method;
    this.#bigint = bigint;
    const abort = () => {
      this.#settle({ error: signal?.reason });
      this.cancel?.();
    };
    const expire = () => {
      const kind = this.cancel ? "outcome-unknown" : "not-sent";
      this.fail(failure(kind, codes.timedOut, `no answer came in ${timeout} ms`));
      this.cancel?.();
    };
    this.#stops = [onAbort(signal, abort), after(timeout, expire)];
    if (signal?.aborted) abort();
  }

  text(params: string): string {
    const id = this.method.isNotification ? "" : `"id":${this.id},`;
    const rest = params && `,"params":${params}`;
    return `{"jsonrpc":"2.0",${id}"method":${JSON.stringify(this.method.name)}${rest}}`;
  }

  answer(reply: RpcReply): void {
    const failed = failureOf(reply, this.#bigint);
    if (failed?.code === codes.unresolved) this.fail(failedSource(this.sources) ?? failed);
    else if (failed) this.fail(failed);
    else this.succeed(reply["result"]);
  }

  succeed(result: unknown): void {
    if (this.#settle({ result })) this.onResult(result);
  }

  fail(failed: RpcFailure): void {
    this.#settle({ error: errorOf(this.method, failed) });
  }

  #settle(outcome: { result: unknown } | { error: unknown }): boolean {
    if (this.outcome) return false;
    this.outcome = outcome;
    this.sources = [];
    for (const stop of this.#stops) stop();
    if ("error" in outcome) this.#result.reject(outcome.error);
    else this.#result.resolve(outcome.result);
    this.#done.resolve();
    return true;
  }
}

function errorOf(method: RpcMethod, failed: RpcFailure): RpcError {
  const isAnswer = (failed.kind ?? "answer") === "answer";
  return new RpcError(failed, method.name, isAnswer && method.errors?.includes(failed.code));
}

/** The failure of a call that needs the result of one that has failed. Its cause is the first. */
function failedSource(sources: readonly RpcRequest[]): RpcFailure | undefined {
  for (const { method, outcome } of sources) {
    if (!outcome || !("error" in outcome)) continue;
    const { error } = outcome;
    const isPassedOn = error instanceof RpcError && error.code === codes.unresolved;
    if (isPassedOn && "cause" in error) return error;
    return failure(
      "not-sent",
      codes.unresolved,
      `it depends on ${method.name}, which failed`,
      error,
    );
  }
  return undefined;
}

/** Gives each request of a message its reply, by id. `problem` is for those that have none. */
function answerAll(
  requests: readonly RpcRequest[],
  replies: readonly RpcReply[],
  problem?: RpcFailure,
): void {
  const byId = new Map(replies.map((reply) => [String(reply["id"]), reply]));
  const otherwise = refusalIn(replies) ?? problem;
  for (const request of requests) {
    const reply = byId.get(String(request.id));
    if (reply) request.answer(reply);
    else if (otherwise) request.fail(otherwise);
    else if (request.method.isNotification) request.succeed(undefined);
    else
      request.fail(failure("bad-reply", codes.unreadable, "the reply has no answer to the call"));
  }
}

export { answerAll, errorOf, failedSource, RpcRequest, type RpcRequestOptions, type RpcSend };
