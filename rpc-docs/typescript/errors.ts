/**
 * What is known of a call that failed.
 *
 * - `"answer"`: the server sent this error.
 * - `"not-sent"`: the call did not run, so it is safe to make again.
 * - `"outcome-unknown"`: no answer came, and the call may have run.
 * - `"bad-reply"`: an answer came that cannot be used.
 */
export type RpcErrorKind = "answer" | "not-sent" | "outcome-unknown" | "bad-reply";

/** What an error is made from. Several calls may fail for the same reason. */
interface RpcFailure {
  readonly code: number;
  readonly message: string;
  readonly data?: unknown;
  readonly kind?: RpcErrorKind;
  readonly cause?: unknown;
}

/** Why a call or a subscription failed. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  readonly data: unknown;
  readonly kind: RpcErrorKind;
  /** The name of the method that was called. */
  readonly method: string;
  /** Whether the method declares this error. If so, `code` tells the type of `data`. */
  readonly declared: boolean;

  constructor(failed: RpcFailure, method = "", declared = false) {
    super(failed.message);
    this.code = failed.code;
    this.data = failed.data;
    this.kind = failed.kind ?? "answer";
    this.method = method;
    this.declared = declared;
    if (failed.cause !== undefined) Object.assign(this, { cause: failed.cause });
  }
}

/** An error that a method declares. */
export interface DeclaredError<C extends number, D> extends RpcError {
  readonly code: C;
  readonly data: D;
  readonly declared: true;
}

/** Any other error: wrong params, a refused token, a lost connection. */
export interface UndeclaredError extends RpcError {
  readonly declared: false;
}

const codes = {
  unreadable: -32700,
  noSuchMethod: -32601,
  invalidParams: -32602,
  timedOut: -32001,
  overLimit: -32002,
  unresolved: -32003,
  transport: -32300,
  unauthenticated: -32401,
  forbidden: -32403,
  cancelled: -32800,
} as const;

function failure(kind: RpcErrorKind, code: number, message: string, cause?: unknown): RpcFailure {
  const detail = cause instanceof Error ? `: ${cause.message}` : "";
  return { kind, code, message: message + detail, cause };
}

/** Whatever was thrown on the way to sending a call. */
function unsent(thrown: unknown): RpcFailure {
  if (thrown instanceof RpcError) return thrown;
  return failure("not-sent", codes.transport, "the call was not sent", thrown);
}

export { codes, failure, type RpcFailure, unsent };
