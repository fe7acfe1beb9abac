// The first page: what the API is, where it is, and all of its methods.
import { groups, linkTo } from "./api.js";
import { element } from "./dom.js";
import { inline, markdown } from "./markdown.js";
import { base, credentials, endpoint, request } from "./server.js";

/** @import { Api, Method } from "./api.js" */

/** @param {Api} api */
export function overviewPage(api) {
  const { title, description } = api.document.info;
  return element(
    "article",
    { class: "overview" },
    element("h1", {}, title),
    markdown(description),
    element(
      "dl",
      { class: "panel facts" },
      fact("Calls", element("code", {}, `POST ${endpoint}`)),
      api.websocket && fact("WebSocket", element("code", {}, endpoint.replace(/^http/, "ws"))),
      fact(
        "Documents",
        download("OpenRPC", `${base}/openrpc.json`, "openrpc.json"),
        download("SMD", endpoint, "smd.json"),
        download("SoapUI", `${base}/soapui.xml`, "soapui.xml"),
      ),
      fact("Client", download("TypeScript", `${base}/client.ts`, "client.ts")),
    ),
    groups(api).map(([prefix, methods]) =>
      element("section", {}, element("h2", {}, prefix || "Methods"), methods.map(row)),
    ),
  );
}

/**
 * @param {string} name
 * @param {Node[]} values
 */
function fact(name, ...values) {
  return element("div", {}, element("dt", {}, name), element("dd", {}, values));
}

/** @param {Method} method */
function row(method) {
  const link = element(
    "a",
    { href: linkTo(method), class: method.deprecated ? "deprecated" : "" },
    method.name,
  );
  return element(
    "div",
    { class: "summary" },
    link,
    element("span", {}, inline(method.summary ?? "")),
  );
}

/**
 * A link cannot carry a header, so with a token the page fetches the document itself.
 * @param {string} label
 * @param {string} href
 * @param {string} file
 */
function download(label, href, file) {
  const click = async (/** @type {MouseEvent} */ event) => {
    if (!credentials.token) return;
    event.preventDefault();
    const { status, text } = await request(href);
    if (status !== 200) return alert(`${file} could not be fetched: ${text}`);
    const url = URL.createObjectURL(new Blob([text]));
    element("a", { href: url, download: file }).click();
    URL.revokeObjectURL(url);
  };
  return element("a", { href, target: "_blank", click }, label);
}
