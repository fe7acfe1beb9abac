import { codes, failure, type RpcFailure } from "./errors.ts";
import { findBigint, isObject, member, parseJson } from "./json.ts";

type RpcReply = Record<string, unknown>;

/** The objects in a message: none, if it is not JSON. */
function readReplies(text: string): RpcReply[] {
  try {
    return [parseJson(text)].flat().filter(isObject);
  } catch {
    return [];
  }
}

/** Why a reply or an event has no result to give, if so. */
function failureOf(reply: RpcReply, takesBigint: boolean): RpcFailure | undefined {
  const { error, result } = reply;
  if (error !== undefined && error !== null) {
    const [code, message, data] = ["code", "message", "data"].map((key) => member(error, key));
    if (typeof code === "number") return { code, message: String(message), data };
    return { ...failure("bad-reply", codes.unreadable, "the error has no code"), data: error };
  }
  if (result === undefined) return failure("bad-reply", codes.unreadable, "there is no result");
  const wide = takesBigint ? undefined : findBigint(result);
  if (wide === undefined) return undefined;
  const message = `a number would round ${wide}: generate the client with --bigint`;
  return failure("bad-reply", codes.overLimit, message);
}

/** The error of a message that the server refused whole, and so could not give an id. */
function refusalIn(replies: readonly RpcReply[]): RpcFailure | undefined {
  const refusal = replies.find(({ id, error }) => (id ?? null) === null && member(error, "code"));
  return refusal && failureOf(refusal, true);
}

export { failureOf, readReplies, refusalIn, type RpcReply };
