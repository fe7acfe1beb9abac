// Tokens, hostile text, odd types and a thousand methods.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { describe, test } from "node:test";

import { startServer } from "../demo.js";
import { click, edit, explorerOf, reply, send } from "./browser.js";

const TOKEN = "it's $ecret>>>???é";

describe("a guarded explorer", () => {
  const openEmpty = explorerOf(() =>
    startServer(process.env.GALLERY, [], { TOKEN, FILLERS: "1000" }),
  );

  async function enter(page, token) {
    await page.getByLabel("Your token").fill(token);
    await page.keyboard.press("Enter");
  }

  async function open(t, hash) {
    const page = await openEmpty(t, hash);
    await enter(page, TOKEN);
    await page.getByRole("searchbox").waitFor();
    return page;
  }

  test("it says nothing of the API until it has the right token", async (t) => {
    const page = await openEmpty(t, "#/ping");
    await enter(page, "wrong");
    assert.match(await page.getByRole("alert").innerText(), /not valid/);
    assert.doesNotMatch(await page.content(), /Gallery|X-Key|signUp|ping/);
    await enter(page, TOKEN);
    assert.equal((await send(page)).result, "PONG");
    await page.getByLabel("Token", { exact: true }).fill("");
    assert.equal((await send(page)).error.code, -32401);
  });

  test("markup in titles, docs and results stays text", async (t) => {
    const page = await open(t, "#/util%2Fecho");
    await edit(page, '"text"', '"<img src=x>"');
    assert.equal((await send(page)).result, "<img src=x>");
    assert.equal(await page.locator("#title").innerText(), "Gallery <b>&</b>");
    const docs = page.locator("article > .prose");
    assert.match(await docs.innerText(), /<img src=x onerror=[^]+"<\/pre>"/);
    assert.equal(await page.locator("main img").count(), 0);
    assert.deepEqual(await docs.locator("strong, a").allInnerTexts(), ["bold", "A site"]);
  });

  test("a number keeps its digits both ways", async (t) => {
    const page = await open(t, "#/wide");
    await edit(page, '"number": 1', `"number": ${2n ** 100n}`);
    await click(page, "Send");
    assert.match(await reply(page), new RegExp(`"result": ${2n ** 100n}\n`));
  });

  test("the copied curl command runs in a shell, whatever the text in it", async (t) => {
    const page = await open(t, "#/util%2Fecho");
    const text = 'it\'s $(echo run) `echo run` \\ "é" !';
    await edit(page, '"text"', JSON.stringify(text));
    await click(page, "Copy as curl");
    await page.getByRole("button", { name: "Copied" }).waitFor();
    const command = await page.evaluate(() => navigator.clipboard.readText());
    assert.equal(JSON.parse(execFileSync("sh", ["-c", command], { stdio: "pipe" })).result, text);
  });

  test("errors find whole params and positional ones", async (t) => {
    const page = await open(t, "#/signUp");
    await edit(page, /"login".*\n.*"age": 18/, '"login": "x", "age": 3');
    await send(page);
    const rows = page.locator(".field:has(> .problems) > .signature .name");
    assert.deepEqual(await rows.allInnerTexts(), ["login", "age"]);

    await page.locator("nav").getByRole("link", { name: "closure.named" }).click();
    await page.getByRole("heading", { name: "closure.named" }).waitFor();
    await edit(page, /\[[^]*\]/, "[1, true]");
    await send(page);
    assert.deepEqual(await rows.allInnerTexts(), ["b"]);
    assert.deepEqual(await page.locator(".fault").allInnerTexts(), ["true"]);
  });

  test("a recursive type unfolds one level at a time", async (t) => {
    const page = await open(t, "#/types.recursive");
    const params = page.getByRole("region", { name: "Params" });
    const levels = params.getByText("children", { exact: true });
    assert.equal(await levels.count(), 2);
    await params.locator("summary").last().click();
    await levels.nth(2).waitFor();
    assert.equal(await levels.count(), 3);
  });

  test("every kind of method has a page", async (t) => {
    const page = await open(t);
    const links = await page.locator("nav .list a:not([href*=filler])").all();
    assert.ok(links.length > 15);
    for (const link of links) {
      await link.click();
      await page.getByRole("heading", { name: await link.innerText(), level: 1 }).waitFor();
      assert.doesNotMatch(await page.locator("article").innerText(), /undefined|\[object/);
    }
  });

  test("a subscription uses the token, and a flood of events is cut to the newest", async (t) => {
    const page = await open(t, "#/count.subscribe");
    await edit(page, '"up_to": 3', '"up_to": 5000');
    await click(page, "Subscribe");
    await page.getByRole("heading", { name: "Events 5000" }).waitFor();
    const events = await page.locator(".events code").allInnerTexts();
    assert.deepEqual([events.length, events[0]], [100, "4999"]);
    await click(page, "Unsubscribe");

    await edit(page, "5000", "-1");
    await click(page, "Subscribe");
    assert.match(await page.locator(".field > .problems").innerText(), /^up_to/);
    await page.getByLabel("Token", { exact: true }).fill("wrong");
    await click(page, "Subscribe");
    await page.getByText("Check the token").waitFor();
  });

  test("a document is downloaded with the token", async (t) => {
    const page = await open(t);
    const started = page.waitForEvent("download");
    await page.getByRole("link", { name: "SMD" }).click();
    assert.equal(JSON.parse(await readFile(await (await started).path())).target, "/v1/rpc");
  });

  test("one of a thousand methods is found and sent", async (t) => {
    const page = await open(t);
    assert.equal(await page.locator("nav .list a[href*=filler]").count(), 1000);
    await page.getByRole("searchbox").fill("method987");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "filler27.method987" }).waitFor();
    assert.equal((await send(page)).result, 1);
  });
});
