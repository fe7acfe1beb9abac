// The page of one method.
import { linkTo, methodNamed } from "./api.js";
import { consoleFor } from "./console.js";
import { badge, element } from "./dom.js";
import { field } from "./fields.js";
import { markdown } from "./markdown.js";

/**
 * @import { Api, DeclaredError, Method, Subscription } from "./api.js"
 * @import { Problem } from "./problems.js"
 */

/** @type {Record<string, string>} */
const STRUCTURES = {
  "by-name": "by name",
  "by-position": "by position",
  either: "by name or position",
};

/**
 * @param {Api} api
 * @param {Method} method
 * @param {AbortSignal} leaving
 */
export function methodPage(api, method, leaving) {
  const { "x-subscription": subscription, "x-scope": scope, "x-other-params": others } = method;
  const rows = new Map(method.params.map((param) => [param.name, field(api, param)]));
  const takesParams = rows.size > 0 || others;
  const othersName = rows.size > 0 ? "any other name" : "params";
  const reference = element(
    "article",
    {},
    element(
      "div",
      { class: "heading" },
      element("h1", {}, element("a", { href: linkTo(method) }, method.name)),
      subscription && badge("subscription", "accent"),
      scope !== undefined && badge(`needs the scope ${scope}`, "accent"),
      method.deprecated && badge("deprecated", "warning"),
    ),
    markdown(method.description),
    element(
      "section",
      { "aria-label": "Params" },
      element(
        "h2",
        {},
        "Params ",
        takesParams && element("small", {}, STRUCTURES[method.paramStructure]),
      ),
      [...rows.values()],
      others && field(api, { ...others, name: othersName, schema: schemaOfOthers(method) }),
      !takesParams && element("p", { class: "field muted" }, "None."),
    ),
    element(
      "section",
      { "aria-label": "Result" },
      element("h2", {}, "Result"),
      field(api, { schema: method.result.schema }),
    ),
    subscription && events(api, subscription),
    method["x-errors"] && errors(api, method["x-errors"]),
  );
  const tryOut = consoleFor(api, method, (problems) => showAtParams(rows, problems), leaving);
  return element("div", { class: "halves" }, reference, tryOut);
}

/**
 * Beside listed params a catch-all is shown as the type of one value, and alone as all of them.
 * @param {Method} method
 */
function schemaOfOthers(method) {
  const schema = method["x-other-params"]?.schema ?? {};
  if (method.params.length === 0) return schema;
  return typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};
}

/**
 * @param {Api} api
 * @param {Subscription} subscription
 */
function events(api, { notify, unsubscribe, end, schema }) {
  const ending = methodNamed(api, unsubscribe);
  return element(
    "section",
    {},
    element("h2", {}, "Each event ", element("small", {}, "sent as ", element("code", {}, notify))),
    field(api, { schema }),
    end !== undefined &&
      element("p", { class: "muted" }, "After the last one comes ", element("code", {}, end), "."),
    ending &&
      element(
        "p",
        { class: "muted" },
        "Events stop when the connection closes, or calls ",
        element("a", { href: linkTo(ending) }, unsubscribe),
        ".",
      ),
  );
}

/**
 * @param {Api} api
 * @param {DeclaredError[]} declared
 */
function errors(api, declared) {
  const rows = declared.map(({ code, name, description, schema }) =>
    element(
      "div",
      { class: "field" },
      element(
        "div",
        { class: "signature" },
        element("code", { class: "name" }, String(code)),
        element("code", { class: "type" }, name),
      ),
      markdown(description),
      schema && field(api, { name: "data", schema }),
    ),
  );
  return element("section", { "aria-label": "Errors" }, element("h2", {}, "Errors"), rows);
}

/**
 * @param {Map<string, HTMLElement>} rows
 * @param {Problem[]} problems
 */
function showAtParams(rows, problems) {
  for (const [name, row] of rows) {
    row.querySelector(":scope > .problems")?.remove();
    const own = problems.filter((problem) => problem.param === name);
    const items = own.map(({ path, message }) =>
      element("li", {}, element("code", {}, path), " ", message),
    );
    if (own.length > 0) row.firstElementChild?.after(element("ul", { class: "problems" }, items));
  }
}
