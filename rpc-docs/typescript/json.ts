/** Stands in for what `JSON` cannot read or write by itself. Nobody's text can guess it. */
const placeholder = `rpc${Math.random()}${Math.random()}`;

/** As `JSON.parse`, but an integer that a number would round is a bigint. */
function parseJson(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  let isInString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    const isWide = !isInString && /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
    return isWide ? `"${placeholder}${token}"` : token;
  });
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(placeholder)
      ? BigInt(value.slice(placeholder.length))
      : value,
  );
}

/** As `JSON.stringify`, in pieces: text, and whatever `setAside` makes of a value. */
function writeJson<T>(root: unknown, setAside: (value: unknown) => T | undefined): (string | T)[] {
  const holes: (string | T)[] = [];
  const text = JSON.stringify(root, function (this: unknown, key, value: unknown) {
    // Some programs give bigints a `toJSON`, which has been applied to `value`.
    const original = member(this, key);
    const hole = writeNumber(typeof original === "bigint" ? original : value) ?? setAside(value);
    if (hole === undefined) return value;
    holes.push(hole);
    return placeholder;
  });
  return text.split(`"${placeholder}"`).flatMap((piece, at) => [piece, holes[at] ?? ""]);
}

/** The numbers that `JSON.stringify` would refuse, turn into null, or pass off as exact. */
function writeNumber(value: unknown): string | undefined {
  if (typeof value === "bigint") return value.toString();
  if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return undefined;
  if (!Number.isFinite(value)) throw new RangeError(`JSON has no ${value}`);
  // It may have been rounded already. In this form a float takes it, and an integer refuses it.
  return value.toExponential();
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** An own member, so that a name such as `__proto__` or `constructor` is like any other. */
function member(parent: unknown, key: string): unknown {
  const isOwn = isObject(parent) && Object.prototype.hasOwnProperty.call(parent, key);
  return isOwn ? parent[key] : undefined;
}

function findBigint(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  for (const child of isObject(value) ? Object.values(value) : []) {
    const found = findBigint(child);
    if (found !== undefined) return found;
  }
  return undefined;
}

export { findBigint, isObject, member, parseJson, writeJson };
