// A program for the gallery, compiled with Node's types in place of a browser's.
import WebSocket from "ws";

import { type Client, createClient, type Node2, type Shape } from "./client.js";

export function connect(url: string): Client {
  return createClient({ url, WebSocket, fetch });
}

export function callEveryKind(api: Client): Promise<unknown[]> {
  const tree = { name: "a", children: [{ name: "b", children: [] }] };
  const group: Shape = { kind: "group", shapes: [{ kind: "circle", radius: 1.5 }] };
  const extras = api.rest.extras({ first: true, second: 2 });
  const root: Promise<Node2> = api.types.recursive({ root: tree });
  return Promise.all([
    api.greet({ fullName: "Ada" }),
    api.nothing(),
    api.rest.tail({ terms: [1, extras[1]] }),
    extras,
    root.then(({ children }) => children[0]?.name),
    api.types.variants(group).kind,
    api.closure.named({ a: 6, b: 7 }),
    api.closure.bare({ arg0: 6, arg1: 7 }),
    api.lookup({ key: "k" }),
    api["util/echo"]({ value: { any: [null] } }),
  ]);
}

/** Is never run. */
export function mistakes(api: Client): unknown[] {
  return [
    // @ts-expect-error: that field is another variant's
    api.types.variants({ kind: "circle", shapes: [] }),
    // @ts-expect-error: the first item is a boolean
    api.rest.tail({ terms: [api.rest.extras({ first: true })[0]] }),
    // @ts-expect-error: a value of any type is `unknown`
    api["util/echo"]({ value: 1 }).then((value) => value.length),
  ];
}
