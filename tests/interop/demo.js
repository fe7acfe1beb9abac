// Starts a server for a suite.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** Starts the demo on a free port. Gives the endpoint's `url`, and `stop()`. */
export function startDemo(args = [], env = {}) {
  return startServer(process.env.DEMO, ["--listen", "127.0.0.1:0", ...args], env);
}

/** Starts a program whose first printed HTTP address is that of its endpoint. */
export async function startServer(program, args = [], env = {}) {
  const options = { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "inherit"] };
  const child = spawn(program, args, options);
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());
  for await (const line of createInterface({ input: child.stdout })) {
    const [url] = line.match(/http:\/\/\S+/) ?? [];
    if (url) {
      child.stdout.resume();
      return { url, stop: () => (child.kill("SIGKILL"), exited) };
    }
  }
  throw new Error(`${program} exited with ${(await exited)[0]} before it printed its address`);
}
