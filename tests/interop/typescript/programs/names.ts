// Uses awkward names, and recursive types of each kind, the way a caller would write them.
import type { Client, Error, Json, List, Promise as Pledge, RpcError2 } from "./client.js";

export function callByName(api: Client) {
  const json: Json = { a: [1, { b: null }] };
  const list: List = [1, [2, null]];
  const named: [Error, Pledge, RpcError2] = [{ a: "" }, { a: "" }, { a: "" }];
  return Promise.all([
    api.then(),
    api.__proto__.constructor(),
    api.new(),
    api.users(),
    api.users.name(),
    api.users.name.length(),
    api.take({ json, list, named }),
    api.take({ list: [api.give().count, null], json: [api.give()["a.b"]] }),
  ]);
}
