// The demo behind a real nginx, both on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { startDemo } from "../demo.js";

const manual = await readFile(new URL("../../../docs/proxies.md", import.meta.url), "utf8");

/** The manual's block in this language. */
export function fromTheManual(language) {
  return manual.split(`\`\`\`${language}\n`)[1].split("```")[0];
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/**
 * `site` goes in nginx's `http` block, and `settings` is the demo's file. Both are written as the
 * manual's are, for shop.example and a server on port 8080. Gives `url` and `stop()`.
 */
export async function startBehindNginx(site, settings, path) {
  const folder = await mkdtemp(join(tmpdir(), "rpc-proxy-"));
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const file = join(folder, "settings.yaml");
  await writeFile(file, settings.replace("http://shop.example", origin));
  const demo = await startDemo(["--config", file]);

  const local = site
    .replace("listen 80;", `listen 127.0.0.1:${port};`)
    .replace("127.0.0.1:8080", new URL(demo.url).host);
  const kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  const scratch = kinds.map((kind) => `${kind}_temp_path ${folder};`).join(" ");
  const preamble = "daemon off; master_process off; pid nginx.pid; events {}";
  await writeFile(
    join(folder, "nginx.conf"),
    `${preamble} http { access_log off; ${scratch} ${local} }`,
  );
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  const nginx = spawn(process.env.NGINX_PROGRAM, args, { stdio: ["ignore", "inherit", "inherit"] });
  const exited = once(nginx, "exit");
  process.once("exit", () => nginx.kill());
  while (!(await fetch(origin, { method: "HEAD" }).catch(() => false))) {
    if (nginx.exitCode !== null) throw new Error(`nginx exited with ${nginx.exitCode}`);
    await sleep(20);
  }
  const stop = async () => {
    nginx.kill("SIGKILL");
    await Promise.all([exited, demo.stop()]);
    await rm(folder, { recursive: true });
  };
  return { url: origin + path, stop };
}
