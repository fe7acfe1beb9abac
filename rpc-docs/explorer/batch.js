// The page on which calls are put together and sent as one message.
import { methodNamed } from "./api.js";
import { curlButton } from "./curl.js";
import { button, element, fill } from "./dom.js";
import { Editor } from "./editor.js";
import { indent, read, spans } from "./json.js";
import { problemsIn } from "./problems.js";
import { referencePicker } from "./references.js";
import { ReplyPanel } from "./reply.js";

/** @import { Api } from "./api.js" */

/** The text of each request. @type {string[]} */
const requests = [];

/** How many there are, for the list of methods to show. */
export const batchSize = element("span", { class: "count" });

/**
 * Adds a request, under an id that no other has.
 * @param {string} text
 */
export function addToBatch(text) {
  const id = spans(text)?.children.get("id");
  const next = Math.max(0, ...requests.map((other) => Number(read(other)?.id) || 0)) + 1;
  requests.push(id ? text.slice(0, id.start) + next + text.slice(id.end) : text);
  fill(batchSize, String(requests.length));
}

/** @param {Api} api */
export function batchPage(api) {
  const list = element("div", { class: "entries" });
  const reply = new ReplyPanel();
  const message = () => `[${requests.join(",")}]`;
  /** @type {Entry[]} */
  let entries = [];

  const send = button(
    "Send batch",
    async () => {
      const responses = [await reply.send(message())].flat();
      for (const entry of entries) entry.showProblems(responses);
    },
    "primary",
  );
  const refreshPickers = () => entries.forEach((entry) => entry.refresh());
  const rebuild = () => {
    entries = requests.map((_, at) => new Entry(api, at, { send, refreshPickers, rebuild }));
    fill(
      list,
      entries.map((entry) => entry.node),
    );
    fill(batchSize, requests.length > 0 && String(requests.length));
    send.disabled = requests.length === 0;
    refreshPickers();
  };
  rebuild();

  const calls = api.document.methods.filter((method) => !method["x-subscription"]);
  const choice = element(
    "select",
    { "aria-label": "Method" },
    calls.map(({ name }) => new Option(name, name)),
  );
  const add = button("Add", () => {
    addToBatch(indent(api.examples[choice.value]));
    rebuild();
  });
  const about = api.references
    ? [
        "A param can take a part of another call's result, as ",
        element("code", {}, '"@FROM:id(key)"'),
        ".",
      ]
    : ["This server has references between them turned off."];
  const composer = element(
    "article",
    {},
    element("h1", {}, "Batch"),
    element("p", { class: "prose" }, "These calls are sent in one message. ", about),
    list,
    element("div", { class: "actions adder" }, choice, add),
  );
  const actions = element("div", { class: "panel actions" }, send, curlButton(message));
  return element(
    "div",
    { class: "halves" },
    composer,
    element("div", { class: "console" }, actions, reply.node),
  );
}

/** One request of the batch. */
class Entry {
  #title = element("h2");
  #picker = element("div");

  /**
   * @param {Api} api
   * @param {number} at
   * @param {{ send: HTMLElement, refreshPickers: () => void, rebuild: () => void }} page
   */
  constructor(api, at, page) {
    this.api = api;
    this.at = at;
    this.editor = new Editor(`Request ${at + 1}`, requests[at], {
      change: (text) => {
        requests[at] = text;
        page.refreshPickers();
      },
      submit: () => page.send.click(),
    });
    const remove = () => {
      requests.splice(at, 1);
      page.rebuild();
    };
    const bar = element("div", { class: "bar" }, this.#title, button("Remove", remove, "quiet"));
    this.node = element("section", { class: "panel" }, bar, this.editor.node, this.#picker);
  }

  refresh() {
    const others = requests.filter((_, at) => at !== this.at);
    fill(this.#title, String(read(this.editor.text)?.method ?? "Not a request"));
    fill(this.#picker, this.api.references && referencePicker(this.api, this.editor, others));
  }

  /** @param {any[]} responses */
  showProblems(responses) {
    const { id, method } = read(this.editor.text) ?? {};
    const response = responses.find((response) => response?.id === id);
    const problems = problemsIn(response, this.editor.text, methodNamed(this.api, method));
    const { code, message } = response?.error ?? {};
    const isOtherError = message && problems.length === 0;
    this.editor.show(isOtherError ? [{ path: String(code), message }] : problems);
  }
}
