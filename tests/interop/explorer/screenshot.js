// Retakes the picture in the README. Build the demo first, or set DEMO.
import { join } from "node:path";

import { startDemo } from "../demo.js";
import { edit, launch, send } from "./browser.js";

const root = join(import.meta.dirname, "../../..");
process.env.DEMO ??= join(root, "target/debug/rpc-examples");
process.env.CHROMIUM ??= "/usr/bin/chromium";

const [demo, browser] = await Promise.all([startDemo(), launch()]);
const viewport = { width: 1280, height: 776 };
const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5 });
await page.goto(`${demo.url}/docs#/orders.quote`);
await send(page);
await edit(page, '"quantity": 1', '"quantity": 3');
await send(page);
await page.mouse.move(0, 0);
await page.screenshot({ path: join(root, "docs/images/explorer.png") });
await Promise.all([browser.close(), demo.stop()]);
