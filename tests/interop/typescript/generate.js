// Makes a client with `rpc typescript`, and compiles it under the strictest settings.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

const INTEROP = join(import.meta.dirname, "..");

/** Runs a program to its end, and gives its `status`, `stdout` and `stderr`. */
function run(program, args, env = {}) {
  const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  return new Promise((resolve) =>
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

export function rpc(args, env) {
  return run(process.env.RPC, args, env);
}

/** A folder that goes with the process. It is where the compiler finds `@types`. */
export function scratch() {
  const cache = join(INTEROP, "node_modules/.cache");
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "client-"));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

/** An OpenRPC document. A method that names no result gets one of any type. */
export function document(methods, schemas = {}) {
  const result = { name: "result", schema: true };
  const complete = methods.map((method) => ({ params: [], result, ...method }));
  return { openrpc: "1.3.2", methods: complete, components: { schemas } };
}

/**
 * `source` is a URL or a document. `using` names a file of `programs/` to compile with the client.
 * Gives the exports of both, and their `folder`.
 */
export async function generate(source, { flags = [], using, compilerOptions = {} } = {}) {
  const folder = scratch();
  const path = (name) => join(folder, name);
  if (typeof source !== "string") await writeFile(path("openrpc.json"), JSON.stringify(source));
  const from = typeof source === "string" ? source : path("openrpc.json");
  const made = await rpc(["typescript", from, "-o", path("client.ts"), ...flags]);
  assert.equal(made.status, 0, made.stderr);

  if (using) await copyFile(join(import.meta.dirname, "programs", using), path("program.ts"));
  const settings = {
    extends: join(INTEROP, "tsconfig.runtime.json"),
    compilerOptions: {
      noEmit: false,
      declaration: true,
      allowImportingTsExtensions: false,
      ...compilerOptions,
    },
    include: ["*.ts"],
  };
  await writeFile(path("tsconfig.json"), JSON.stringify(settings));
  await writeFile(path("package.json"), '{"type": "module"}');
  const compiled = await run(join(INTEROP, "node_modules/.bin/tsc"), ["-p", folder]);
  assert.equal(compiled.status, 0, compiled.stdout);
  const program = using ? await import(path("program.js")) : {};
  return { folder, ...(await import(path("client.js"))), ...program };
}
