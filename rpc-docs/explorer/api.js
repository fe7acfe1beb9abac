// What the server says about itself: its OpenRPC document, and an example for each method.

/**
 * @typedef {{ [keyword: string]: any }} Schema
 * @typedef {{ name: string, description?: string, required: boolean, schema: Schema }} Param
 * @typedef {{ notify: string, unsubscribe: string, end?: string, schema: Schema }} Subscription
 * @typedef {{ code: number, name: string, description?: string, schema?: Schema }} DeclaredError
 * @typedef {{
 *   name: string,
 *   summary?: string,
 *   description?: string,
 *   deprecated?: boolean,
 *   paramStructure: string,
 *   params: Param[],
 *   result: { schema: Schema },
 *   "x-errors"?: DeclaredError[],
 *   "x-other-params"?: Param,
 *   "x-scope"?: string,
 *   "x-subscription"?: Subscription,
 * }} Method
 * @typedef {{
 *   document: {
 *     info: { title: string, version: string, description?: string },
 *     methods: Method[],
 *     components: { schemas: Record<string, Schema> },
 *   },
 *   examples: Record<string, string>,
 *   references: boolean,
 *   websocket: boolean,
 * }} Api
 */

/**
 * The methods by what their names start with: `users` for `users.find`, `users/find` and
 * `users_find`. The group of those with no prefix is named "" and comes first.
 * @param {Api} api
 */
export function groups(api) {
  /** @type {Map<string, Method[]>} */
  const byPrefix = new Map([["", []]]);
  for (const method of api.document.methods) {
    const [, dotted, snake] = method.name.match(/^(.+)[./].|^([^_]+)_./) ?? [];
    const prefix = dotted ?? snake ?? "";
    const group = byPrefix.get(prefix) ?? [];
    byPrefix.set(prefix, group);
    group.push(method);
  }
  const filled = [...byPrefix].filter(([, methods]) => methods.length > 0);
  return filled.sort(([a], [b]) => a.localeCompare(b));
}

/** @param {Method} method */
export function linkTo(method) {
  return `#/${encodeURIComponent(method.name)}`;
}

/**
 * @param {Api} api
 * @param {unknown} name
 */
export function methodNamed(api, name) {
  return api.document.methods.find((method) => method.name === name);
}
