// Sends a message and shows what comes back.
import { badge, element, fill } from "./dom.js";
import { colour, indent, read } from "./json.js";
import { endpoint, request } from "./server.js";

/** @import { Reply } from "./server.js" */

export class ReplyPanel {
  #status = element("div", { class: "status", role: "status" });
  #body = element("pre", { class: "output", tabindex: "0", "aria-label": "Body of the reply" });
  #latest = 0;

  node = element(
    "section",
    { class: "panel", "aria-label": "Reply", hidden: true },
    element("div", { class: "bar" }, element("h2", {}, "Reply"), this.#status),
    this.#body,
  );

  /**
   * Gives the response, unless there is none or a later message has been sent since.
   * @param {string} message
   */
  async send(message) {
    const turn = ++this.#latest;
    this.node.hidden = false;
    this.node.ariaBusy = "true";
    fill(this.#status, "Waiting…");
    const reply = await request(endpoint, message);
    if (turn !== this.#latest) return undefined;
    const response = read(reply.text);
    const time = reply.milliseconds.toFixed(reply.milliseconds < 10 ? 1 : 0);
    const facts = [reply.status && `HTTP ${reply.status}`, `${time} ms`].filter(Boolean);
    fill(this.#status, verdict(reply, response), facts.join(" · "));
    const other = reply.text || "No body. A request without an id is not answered.";
    fill(this.#body, response === undefined ? other : colour(indent(reply.text)));
    this.node.ariaBusy = "false";
    this.node.scrollIntoView({ block: "nearest" });
    return response;
  }
}

/**
 * @param {Reply} reply
 * @param {any} response
 */
function verdict({ status }, response) {
  if (Array.isArray(response)) {
    const failed = response.filter((entry) => entry?.error).length;
    if (failed) return badge(`${failed} of ${response.length} failed`, "bad");
  }
  if (response?.error) return badge(`Error ${response.error.code}`, "bad");
  return status >= 200 && status < 300 ? badge("OK", "good") : badge("Failed", "bad");
}
