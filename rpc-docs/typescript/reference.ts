import { isObject, member } from "./json.ts";
import type { RpcRequest } from "./request.ts";

/** A place in a call's result. */
interface RpcPointer {
  readonly source: RpcRequest;
  readonly path: readonly string[];
}

const pointers = new WeakMap<object, RpcPointer>();

function pointerOf(value: unknown): RpcPointer | undefined {
  return isObject(value) ? pointers.get(value) : undefined;
}

function valueAt(result: unknown, path: readonly string[]): unknown {
  return path.reduce(member, result);
}

/** What a method returns: a promise, any other member of which is a reference further in. */
function reference(source: RpcRequest, path: readonly string[] = []): object {
  const proxy = new Proxy(source.promise, {
    get(whole, key): unknown {
      if (key === "then" || key === "catch" || key === "finally") {
        return (...handlers: unknown[]): unknown => {
          const part = whole.then((result) => valueAt(result, path));
          return Reflect.apply(part[key], part, handlers);
        };
      }
      if (key === Symbol.toPrimitive) return refuseAsText;
      return typeof key === "string" ? reference(source, [...path, key]) : Reflect.get(whole, key);
    },
  });
  pointers.set(proxy, { source, path });
  return proxy;
}

function refuseAsText(): never {
  throw new TypeError("a result must be awaited before it is used in text or in a sum");
}

export { pointerOf, reference, type RpcPointer, valueAt };
