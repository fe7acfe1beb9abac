/** Starts a timer, and gives the function that stops it. A time too long for a timer is never. */
function after(milliseconds: number, act: () => void): () => void {
  if (milliseconds >= 2 ** 31) return ignore;
  const timer = setTimeout(act, milliseconds);
  return () => clearTimeout(timer);
}

/** Each signal gets one listener, since Node warns of a leak at the eleventh. */
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/** Acts when a signal aborts, and gives the function that stops watching it. */
function onAbort(signal: AbortSignal | undefined, act: () => void): () => void {
  if (!signal) return ignore;
  const all = watchers.get(signal) ?? new Set();
  if (!watchers.has(signal)) {
    watchers.set(signal, all);
    signal.addEventListener("abort", () => all.forEach((watcher) => watcher()));
  }
  all.add(act);
  return () => all.delete(act);
}

/** A promise that is settled from outside. */
class RpcDeferred<T> {
  resolve: (value: T) => void = ignore;
  reject: (reason: unknown) => void = ignore;
  readonly promise = new Promise<T>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });
}

function ignore(): void {}

export { after, ignore, onAbort, RpcDeferred };
