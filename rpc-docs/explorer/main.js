// Loads the API's description, and shows the page that the address names.
import "./theme.js";
import { linkTo, methodNamed } from "./api.js";
import { batchPage } from "./batch.js";
import { byId, element, fill } from "./dom.js";
import { read } from "./json.js";
import { methodPage } from "./method.js";
import { markCurrent, showNavigation } from "./navigation.js";
import { overviewPage } from "./overview.js";
import { base, credentials, request } from "./server.js";

/**
 * @import { Api } from "./api.js"
 * @import { Reply } from "./server.js"
 */

const content = byId("content");
const token = /** @type {HTMLInputElement} */ (byId("token"));

/** @type {Api | undefined} */
let api;
let visit = new AbortController();

async function load() {
  const reply = await request(`${base}/docs/api.json`);
  api = reply.status === 200 ? read(reply.text) : undefined;
  if (!api) return showFailure(reply);
  const { title, version } = api.document.info;
  fill(byId("title"), title);
  fill(byId("version"), version).hidden = version === "0.0.0";
  showNavigation(api);
  showPage();
}

function showPage() {
  if (!api) return;
  visit.abort();
  visit = new AbortController();
  const name = location.hash.startsWith("#/") ? unescaped(location.hash.slice(2)) : undefined;
  const method = methodNamed(api, name);
  const isBatch = location.hash === "#batch";
  if (method) fill(content, methodPage(api, method, visit.signal));
  else if (name) fill(content, notice("No such method", `This API has no method named ${name}.`));
  else fill(content, isBatch ? batchPage(api) : overviewPage(api));
  document.title = [isBatch ? "Batch" : name, api.document.info.title].filter(Boolean).join(" · ");
  markCurrent(method ? linkTo(method) : location.hash || "#");
  content.scrollTo(0, 0);
}

/** @param {string} text */
function unescaped(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** @param {Reply} reply */
function showFailure({ status, text }) {
  const cause = read(text)?.error?.message ?? (status ? `HTTP ${status}` : text);
  if (status !== 401 && status !== 403) {
    fill(content, notice("The API could not be loaded", cause));
    return;
  }
  const input = element("input", {
    type: "password",
    "aria-label": "Your token",
    autocomplete: "off",
    required: true,
  });
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    credentials.token = token.value = input.value.trim();
    load();
  };
  const form = element(
    "form",
    { submit },
    input,
    element("button", { class: "primary" }, "Continue"),
  );
  const refusal = credentials.token && element("p", { class: "refusal", role: "alert" }, cause);
  const about = "It is sent only to this server, and forgotten when you leave the page.";
  fill(content, notice("This API needs a token", about, form, refusal));
  input.focus();
}

/**
 * @param {string} title
 * @param {string} text
 * @param {(Node | string)[]} more
 */
function notice(title, text, ...more) {
  return element(
    "div",
    { class: "panel notice" },
    element("h1", {}, title),
    element("p", {}, text),
    more,
  );
}

token.addEventListener("input", () => (credentials.token = token.value.trim()));
byId("access").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!api) load();
});
byId("skip").addEventListener("click", () => content.focus());
addEventListener("hashchange", () => {
  showPage();
  content.focus();
});
load();
