import type { UndeclaredError } from "./errors.ts";

// These two exist only for the compiler.
declare const valueType: unique symbol;
declare const errorType: unique symbol;

/** A result, or a part of one, that need not have arrived to be another call's param. */
export interface RpcReference<T> {
  readonly [valueType]: T;
}

/** Something that can fail with the declared errors `E`. */
export interface RpcFallible<E> {
  readonly [errorType]: E;
}

/** A promise of a call's result. It, and each field of it, is also a reference. */
export type RpcCall<T, E = never> = RpcPromise<T, E> & RpcFields<T>;

export interface RpcPromise<T, E> extends Promise<T>, RpcReference<T>, RpcFallible<E> {}

type RpcFields<T> = [T] extends [readonly unknown[]]
  ? number extends T["length"]
    ? { readonly [index: number]: RpcCall<T[number]> }
    : { readonly [K in keyof T as K & `${number}`]-?: RpcCall<T[K]> }
  : [T] extends [object]
    ? { readonly [K in keyof T as Exclude<K, "then" | "catch" | "finally">]-?: RpcCall<T[K]> }
    : unknown;

/** A method's params. A reference may stand for any value in them. */
export type RpcParams<T> = unknown extends T
  ? object
  : RpcInput<T> & { readonly [valueType]?: never };

type RpcInput<T> = T extends readonly (infer I)[]
  ? I[] extends T
    ? readonly (RpcInput<I> | RpcReference<I>)[]
    : Readonly<T> | RpcMembers<T>
  : T extends object
    ? { [K in keyof T]: RpcInput<T[K]> | RpcReference<T[K]> }
    : T;

/** A tuple, as an object: the compiler would unfold a recursive tuple for ever. */
type RpcMembers<T> = {
  readonly [K in keyof T as K & (`${number}` | "length")]: RpcInput<T[K]> | RpcReference<T[K]>;
};

export type NoParams = Record<string, never>;

/** Events for a `for await` loop. Leaving the loop unsubscribes. */
export interface RpcSubscription<T, E = never> extends AsyncIterableIterator<T>, RpcFallible<E> {
  /** Resolves when the server has accepted. Events from then on are kept for the loop. */
  readonly ready: Promise<void>;
  /** Unsubscribes. */
  return(): Promise<IteratorResult<T>>;
}

/** A call's result, or its error. */
export type SafeResult<T, E> =
  { data: T; error: undefined } | { data: undefined; error: E | UndeclaredError };
