import { codes, failure, RpcError } from "./errors.ts";
import { isObject, member, writeJson } from "./json.ts";
import type { RpcMethod } from "./options.ts";
import { pointerOf, type RpcPointer, valueAt } from "./reference.ts";
import { failedSource, type RpcRequest } from "./request.ts";
import { ignore } from "./waiting.ts";

/** Params as JSON text, with holes: for references, and for text that looks like one. */
type RpcTemplate = readonly (string | RpcPointer | { readonly lookalike: string })[];

/** Writes params down at once, so that later changes to them are not sent. */
function writeParams({ positions }: RpcMethod, params: unknown): RpcTemplate {
  try {
    if (params !== undefined && (!isObject(params) || pointerOf(params))) {
      throw new TypeError("they must be an object, which may have references in it");
    }
    if (positions) return template(byPosition(positions, params ?? {}));
    return params ? template(params) : [];
  } catch (cause) {
    throw new RpcError(failure("not-sent", codes.invalidParams, "invalid params", cause));
  }
}

function byPosition(positions: readonly string[], params: object): unknown[] {
  const stray = Object.keys(params).find((name) => !positions.includes(name));
  if (stray !== undefined) throw new TypeError(`there is no param ${JSON.stringify(stray)}`);
  const values = positions.map((name) => member(params, name));
  while (values.length > 0 && values[values.length - 1] === undefined) values.pop();
  return values;
}

function template(root: unknown): RpcTemplate {
  return writeJson(root, (value) => {
    if (typeof value === "string" && /^@+from:/i.test(value)) return { lookalike: value };
    const pointer = pointerOf(value);
    if (!pointer && value instanceof Promise) throw new TypeError("a promise was not awaited");
    // If the source fails, the call that needs it says so.
    pointer?.source.promise.catch(ignore);
    return pointer;
  });
}

function pointersIn(params: RpcTemplate): RpcPointer[] {
  return params.filter((piece) => typeof piece !== "string" && "source" in piece) as RpcPointer[];
}

function sourcesOf(params: RpcTemplate): RpcRequest[] {
  return pointersIn(params).map(({ source }) => source);
}

function hasLookalike(params: RpcTemplate): boolean {
  return params.some((piece) => typeof piece !== "string" && "lookalike" in piece);
}

/** Puts in the results that have arrived. */
function fillIn(params: RpcTemplate): RpcTemplate {
  const failed = failedSource(sourcesOf(params));
  if (failed) throw new RpcError(failed);
  return params.flatMap((piece) => {
    if (typeof piece === "string" || "lookalike" in piece) return [piece];
    const { outcome, method } = piece.source;
    if (!outcome || "error" in outcome) return [piece];
    const value = valueAt(outcome.result, piece.path);
    if (value !== undefined) return template(value);
    const message = `the result of ${method.name} has no ${JSON.stringify(piece.path.join("."))}`;
    throw new RpcError(failure("not-sent", codes.unresolved, message));
  });
}

/** The JSON to send. In a batch that uses references, text that looks like one is escaped. */
function render(params: RpcTemplate, usesReferences: boolean): string {
  const pieces = params.map((piece) => {
    if (typeof piece === "string") return piece;
    if ("lookalike" in piece) return JSON.stringify((usesReferences ? "@" : "") + piece.lookalike);
    return JSON.stringify(`@FROM:${piece.source.id}(${piece.path.join(".")})`);
  });
  return pieces.join("");
}

export { fillIn, hasLookalike, pointersIn, render, type RpcTemplate, sourcesOf, writeParams };
