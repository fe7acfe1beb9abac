// A newcomer's way through the demo's explorer.
import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { startDemo } from "../demo.js";
import { click, edit, explorerOf, reply, send } from "./browser.js";

describe("the demo's explorer", () => {
  const open = explorerOf(startDemo);

  test("a method is found, sent and answered by keyboard alone", async (t) => {
    const page = await open(t);
    await page.keyboard.press("/");
    await page.keyboard.type("PRICES order");
    assert.deepEqual(await page.locator("nav .list a:visible").allInnerTexts(), ["orders.quote"]);
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "orders.quote" }).waitFor();
    for (let tabs = 0; (await page.locator("textarea:focus").count()) === 0; tabs++) {
      assert.ok(tabs < 10, "the request is out of Tab's reach");
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Control+Enter");
    assert.deepEqual(JSON.parse(await reply(page)).result, { items: 1, total: 650 });
    assert.match(
      await page.getByLabel("Reply").getByRole("status").innerText(),
      /OK\s+HTTP 200 · [\d.]+ ms/,
    );
  });

  test("methods are grouped by prefix, and a search can find none", async (t) => {
    const page = await open(t);
    assert.deepEqual(await page.locator("nav h2").allInnerTexts(), ["clock", "orders", "products"]);
    await page.getByRole("searchbox").fill("zzz");
    assert.equal((await page.locator("nav .list").innerText()).trim(), "No method matches.");
  });

  test("a link leads to a method, with its nested types and rules", async (t) => {
    const page = await open(t, "#/orders.quote");
    const params = await page.getByRole("region", { name: "Params" }).innerText();
    assert.match(
      params,
      /order\s+Order[^]+lines\s+Line\[\][^]+1 to 100 items[^]+quantity[^]+1 to 1000/,
    );
    assert.equal(await page.title(), "orders.quote · Shop");
  });

  test("a method's declared errors are listed, with their data", async (t) => {
    const page = await open(t, "#/products.get");
    const errors = await page.getByRole("region", { name: "Errors" }).innerText();
    assert.match(errors, /4004\s+NoSuchProduct\s+No product has that id\.\s+data[^]+id\s+integer/);
  });

  test("an error is shown at the param that it names, until it is mended", async (t) => {
    const page = await open(t, "#/orders.quote");
    await edit(page, '"quantity": 1', '"quantity": 5000');
    assert.equal((await send(page)).error.code, -32602);
    const atParam = page.getByRole("region", { name: "Params" }).locator(".problems");
    assert.match(await atParam.innerText(), /^order\.lines\[0\]\.quantity .*1000/);
    assert.deepEqual(await page.locator(".editor .fault").allInnerTexts(), ["5000"]);
    await edit(page, "5000", "2");
    assert.equal((await send(page)).result.total, 1300);
    assert.equal(await page.locator(".problems li, .fault").count(), 0);
  });

  test("what was typed survives a visit to another method, until it is reset", async (t) => {
    const page = await open(t, "#/subtract");
    await edit(page, '"minuend": 1', '"minuend": 42');
    await page.getByRole("link", { name: "ping" }).click();
    await page.getByRole("heading", { name: "ping" }).waitFor();
    await page.goBack();
    await page.getByRole("heading", { name: "subtract" }).waitFor();
    assert.equal((await send(page)).result, 41);
    await click(page, "Reset");
    assert.equal((await send(page)).result, 0);
  });

  test("a batch is composed, with a reference from one call to another", async (t) => {
    const page = await open(t, "#/products.create");
    await click(page, "Add to batch");
    await page.getByRole("link", { name: "Batch 1" }).click();
    await page.getByLabel("Method", { exact: true }).selectOption("products.activate");
    await click(page, "Add");
    const second = page.locator(".entries > *").nth(1);
    await second.getByLabel("Source").selectOption("@FROM:1(id)");
    await click(second, "Refer");
    const [created, activated] = await send(page, "Send batch");
    assert.deepEqual(activated.result, { ...created.result, status: "active" });

    await click(page.locator(".entries > *").first(), "Remove");
    await send(page, "Send batch");
    assert.match(await page.locator(".entries .problems").innerText(), /-32003/);
  });

  test("a subscription shows events as they come, until it is left", async (t) => {
    const page = await open(t, "#/clock.subscribe");
    const opened = page.waitForEvent("websocket");
    await click(page, "Subscribe");
    const [socket, events] = [await opened, page.locator(".events code")];
    await events.nth(1).waitFor();
    const [newer, older] = (await events.allInnerTexts()).map(Number);
    assert.ok(newer > older && older > 1e9, `${newer} after ${older}`);
    await Promise.all([
      socket.waitForEvent("close"),
      page.getByRole("link", { name: "ping" }).click(),
    ]);
  });

  test("the theme follows the system until one is chosen, and is remembered", async (t) => {
    const page = await open(t, "", { colorScheme: "dark" });
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(18, 20, 27)");
    await click(page, "Switch between light and dark");
    await page.reload();
    assert.equal(await background(), "rgb(255, 255, 255)");
  });

  test("on a narrow screen the list is behind a button and nothing overflows", async (t) => {
    const page = await open(t, "", { viewport: { width: 340, height: 640 } });
    assert.equal(await page.getByRole("searchbox").isVisible(), false);
    await click(page, "Methods");
    await page.locator("nav").getByRole("link", { name: "products.list" }).click();
    assert.equal((await send(page)).result[0].name, "Espresso cup");
    const overflow = (node) => node.scrollWidth - node.clientWidth;
    for (const part of ["html", "main"])
      assert.equal(await page.locator(part).evaluate(overflow), 0);
  });

  test("an unknown method and a server that has gone are each explained", async (t) => {
    const page = await open(t, "#/%E0%A4%A");
    assert.match(await page.locator("main").innerText(), /no method named %E0%A4%A/);
    await page.getByRole("link", { name: "ping" }).click();
    await page.context().setOffline(true);
    await click(page, "Send");
    assert.match(await reply(page), /Is the server running\?/);
  });
});
