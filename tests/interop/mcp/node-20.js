// Lets the conformance suite load on Node 20. It imports `globSync`, which came with Node 22, for a
// command that is not run here. On a later Node this does nothing.
import fs from "node:fs";
import { register } from "node:module";
import { isMainThread } from "node:worker_threads";

const withGlob = `
  export * from "node:fs";
  export { default } from "node:fs";
  export function globSync() { throw new Error("globSync needs Node 22"); }`;

/** The hook, which Node calls on a thread of its own. */
export function resolve(specifier, context, next) {
  const isTheSuites = context.parentURL?.includes("/@modelcontextprotocol/conformance/dist/");
  if (specifier !== "fs" || !isTheSuites) return next(specifier, context);
  return { url: `data:text/javascript,${encodeURIComponent(withGlob)}`, shortCircuit: true };
}

if (isMainThread && !fs.globSync) register(import.meta.url);
