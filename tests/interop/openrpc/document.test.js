// The OpenRPC project's validator reads the documents, and Ajv checks calls against them.
import assert from "node:assert/strict";
import { on, once } from "node:events";
import { after, describe, test } from "node:test";

import { parseOpenRPCDocument, validateOpenRPCDocument } from "@open-rpc/schema-utils-js";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import WebSocket from "ws";

import { startDemo, startServer } from "../demo.js";

const get = async (url) => (await fetch(url)).json();
const post = async (url, body) => (await fetch(url, { method: "POST", body })).json();

const servers = { demo: await startDemo(), gallery: await startServer(process.env.GALLERY) };
const suites = [];
for (const [name, { url }] of Object.entries(servers)) {
  const document = await get(`${url}/openrpc.json`);
  suites.push({ name, url, document, examples: (await get(`${url}/docs/api.json`)).examples });
}

/** Strict mode refuses keywords and formats that draft 07 does not have. */
function assertFits(document, schema, value) {
  const ajv = addFormats(new Ajv({ strictTypes: false, strictTuples: false }));
  ajv.addVocabulary(["x-format", "components"]);
  const fits = ajv.validate({ allOf: [schema], components: document.components }, value);
  assert.ok(fits, `${JSON.stringify(value)}: ${ajv.errorsText()}`);
}

function assertParamsFit(document, method, params = {}) {
  for (const [at, { name, required, schema }] of method.params.entries()) {
    const value = params[Array.isArray(params) ? at : name];
    if (required || value !== undefined) assertFits(document, schema, value);
  }
  if (method.params.length === 0 && method["x-other-params"]) {
    assertFits(document, method["x-other-params"].schema, params);
  }
}

/** Subscriptions and the methods that end them need a connection. Gives the first `count` messages. */
async function overWebSocket(url, request, count, afterReply = () => {}) {
  const socket = new WebSocket(url.replace("http", "ws"));
  await once(socket, "open");
  socket.send(request);
  const messages = [];
  for await (const [text] of on(socket, "message")) {
    if (messages.push(JSON.parse(text)) === count) break;
    await afterReply();
  }
  socket.terminate();
  return messages;
}

describe("OpenRPC", () => {
  after(() => Promise.all(Object.values(servers).map((server) => server.stop())));

  // The parser never returns from a recursive type, so the gallery's references are left to Ajv.
  test("every reference in the demo's document resolves", async () => {
    const { methods } = await parseOpenRPCDocument(structuredClone(suites[0].document));
    const schemas = methods.flatMap((it) => [...it.params, it.result]).map((it) => it.schema);
    assert.ok(schemas.some((schema) => schema.properties));
    assert.ok(schemas.every((schema) => !schema.$ref));
  });

  for (const { name, url, document, examples } of suites) {
    test(`the ${name}'s file and its rpc.discover are valid`, async () => {
      const { result } = await post(url, '{"id":1,"method":"rpc.discover"}');
      assert.equal(validateOpenRPCDocument(document), true);
      assert.equal(validateOpenRPCDocument(result), true);
      assert.notEqual(validateOpenRPCDocument({ ...result, methods: [{}] }), true);
      assert.equal(document.servers[0].url, url);
    });

    const endings = document.methods.map((method) => method["x-subscription"]?.unsubscribe);
    for (const method of document.methods) {
      test(`the example for the ${name}'s ${method.name}, and its reply, fit the schemas`, async () => {
        const [example, events] = [examples[method.name], method["x-subscription"]];
        assertParamsFit(document, method, JSON.parse(example).params);
        const causeAnEvent = () => post(url, examples["products.create"] ?? examples.ping);
        const [reply, event] =
          events || endings.includes(method.name)
            ? await overWebSocket(url, example, events ? 2 : 1, causeAnEvent)
            : [await post(url, example)];
        assert.equal(reply.error, undefined);
        assertFits(document, method.result.schema, reply.result);
        if (events) {
          assert.equal(event.method, events.notify);
          assertFits(document, events.schema, event.params.result);
        }
      });
    }
  }
});
