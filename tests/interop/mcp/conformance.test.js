// The official conformance suite. The manual lists what is left out, and all else must pass.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { startServer } from "../demo.js";

const manual = readFileSync("../../docs/mcp.md", "utf8");
const table = manual.split("\n## Conformance\n")[1].split("\n## ")[0].match(/^\|.*/gm).join("");
const patterns = [...table.matchAll(/`([a-z0-9*-]+)`/g)].map(([, pattern]) => pattern);
const matches = (pattern, name) => new RegExp(`^${pattern.replaceAll("*", ".*")}$`).test(name);
const isLeftOut = (name) => patterns.some((pattern) => matches(pattern, name));

/** The checks of each scenario that a revision has, by its name. */
async function runSuite(url, revision) {
  const folder = mkdtempSync(join(tmpdir(), "conformance-"));
  const command = ["server", "--url", url, "--requirements", revision, "--output-dir", folder];
  const suite = ["--import", "./mcp/node-20.js", process.env.CONFORMANCE, ...command];
  // Its exit status counts the scenarios that are left out.
  await once(spawn(process.execPath, suite, { stdio: ["ignore", "ignore", "inherit"] }), "exit");
  const scenarios = readdirSync(folder).map((entry) => [
    entry.match(/^server-(.*)-\d{4}-\d\d-\d\dT/)[1],
    JSON.parse(readFileSync(join(folder, entry, "checks.json"))),
  ]);
  rmSync(folder, { recursive: true });
  return scenarios;
}

const toolbox = await startServer(process.env.TOOLBOX);
after(() => toolbox.stop());

for (const revision of ["2025-11-25", "2026-07-28"]) {
  test(`conformance to ${revision}`, async (t) => {
    const scenarios = (await runSuite(toolbox.url, revision)).filter(([name]) => !isLeftOut(name));
    assert.ok(scenarios.length >= 14, `only ${scenarios.length} scenarios ran`);
    for (const [name, checks] of scenarios) {
      await t.test(`${revision} ${name}`, () => {
        const isFailure = (check) => check.status === "FAILURE" && !isLeftOut(check.id);
        assert.deepEqual(checks.filter(isFailure), []);
        assert.notEqual(checks.length, 0);
      });
    }
  });
}
