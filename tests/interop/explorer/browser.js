// Headless Chromium, with pages that fail their test on any script error or outside request.
import assert from "node:assert/strict";
import { after, before } from "node:test";

import { chromium } from "playwright-core";

export function launch() {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({ executablePath: process.env.CHROMIUM, args });
}

/** Starts a browser and a server for a `describe` block. Gives a function that opens the explorer. */
export function explorerOf(start) {
  let browser, server;
  before(async () => ([browser, server] = await Promise.all([launch(), start()])));
  after(() => Promise.all([browser.close(), server.stop()]));

  return async (t, hash = "", options = {}) => {
    const permissions = ["clipboard-read", "clipboard-write"];
    const page = await browser.newPage({
      viewport: { width: 1280, height: 800 },
      permissions,
      ...options,
    });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (it) => /Content.Security.Policy|Trusted/.test(it.text()) && faults.push(it.text()),
    );
    page.on("request", (it) => it.url().startsWith(server.url) || faults.push(it.url()));
    t.after(async () => {
      await page.close();
      assert.deepEqual(faults, []);
    });
    await page.goto(`${server.url}/docs${hash}`);
    await page.getByRole("heading", { level: 1 }).waitFor();
    return page;
  };
}

export function click(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Replaces a part of the request. */
export async function edit(page, from, to) {
  const editor = page.getByRole("textbox", { name: "Request" });
  await editor.fill((await editor.inputValue()).replace(from, () => to));
}

/** The text of the reply, once it has come. */
export function reply(page) {
  return page.locator('[aria-label="Reply"][aria-busy="false"] pre').innerText();
}

export async function send(page, button = "Send") {
  await click(page, button);
  return JSON.parse(await reply(page));
}
