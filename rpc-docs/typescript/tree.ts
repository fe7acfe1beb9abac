/** Makes the client's object. A name's dots lead into namespaces, each of which may be a method. */
function buildTree(functions: ReadonlyMap<string, object>): object {
  const root = {};
  const nodes = new Map(functions);
  for (const name of functions.keys()) {
    const keys = name.split(".");
    keys.reduce((parent: object, key, at) => {
      const path = keys.slice(0, at + 1).join(".");
      const node = nodes.get(path) ?? {};
      nodes.set(path, node);
      define(parent, key, node);
      return node;
    }, root);
  }
  return root;
}

/** An assignment would not do for `__proto__`, or for a function's `name` and `length`. */
function define(parent: object, key: string, value: unknown): void {
  Object.defineProperty(parent, key, {
    value,
    enumerable: true,
    configurable: true,
    writable: true,
  });
}

/** `await` takes an object with a method named `then` for a promise. This gives it the object. */
function resolveAsItself(node: { then?: unknown }, resolve: (value: unknown) => void): void {
  const method = node.then;
  delete node.then;
  resolve(node);
  define(node, "then", method);
}

export { buildTree, resolveAsItself };
