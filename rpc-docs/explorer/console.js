// The half of a method's page where it is tried out.
import { addToBatch } from "./batch.js";
import { curlButton } from "./curl.js";
import { button, element, flash } from "./dom.js";
import { Editor } from "./editor.js";
import { indent } from "./json.js";
import { problemsIn } from "./problems.js";
import { ReplyPanel } from "./reply.js";
import { EventPanel } from "./subscription.js";

/**
 * @import { Api, Method } from "./api.js"
 * @import { Problem } from "./problems.js"
 */

/** What was typed for each method, so that looking at another loses nothing. */
const drafts = new Map();

/**
 * @param {Api} api
 * @param {Method} method
 * @param {(problems: Problem[]) => void} showAtParams
 * @param {AbortSignal} leaving
 */
export function consoleFor(api, method, showAtParams, leaving) {
  const example = indent(api.examples[method.name]);
  const editor = new Editor("Request", drafts.get(method.name) ?? example, {
    change: (text) => drafts.set(method.name, text),
    submit: () => actions[0].click(),
  });
  /** @param {unknown} response */
  const showProblems = (response) => {
    const problems = problemsIn(response, editor.text, method);
    editor.show(problems);
    showAtParams(problems);
  };
  const subscription = method["x-subscription"];
  const output = subscription
    ? new EventPanel(subscription, () => editor.text, showProblems, leaving)
    : new ReplyPanel();
  const actions =
    output instanceof EventPanel ? [output.toggle] : callActions(editor, output, showProblems);
  const isUnavailable = Boolean(subscription) && !api.websocket;
  actions[0].disabled = isUnavailable;
  actions[0].title = "Ctrl+Enter";

  const reset = button("Reset", () => editor.replace(example), "quiet");
  const request = element(
    "section",
    { class: "panel" },
    element("div", { class: "bar" }, element("h2", {}, "Request"), reset),
    editor.node,
    element(
      "div",
      { class: "actions" },
      actions,
      isUnavailable && "This endpoint takes no WebSocket.",
    ),
  );
  return element("div", { class: "console" }, request, output.node);
}

/**
 * @param {Editor} editor
 * @param {ReplyPanel} reply
 * @param {(response: unknown) => void} showProblems
 */
function callActions(editor, reply, showProblems) {
  const send = button("Send", async () => showProblems(await reply.send(editor.text)), "primary");
  const add = button("Add to batch", () => {
    addToBatch(editor.text);
    flash(add, "Added");
  });
  return [send, curlButton(() => editor.text), add];
}
