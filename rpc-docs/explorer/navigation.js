// The searchable list of methods. It is built once, and a search only hides parts of it.
import { groups, linkTo } from "./api.js";
import { batchSize } from "./batch.js";
import { byId, element, fill } from "./dom.js";

/** @import { Api, Method } from "./api.js" */

const sidebar = byId("sidebar");
const menu = byId("menu");
const list = element("div", { class: "list" });
const verdict = element("p", { class: "muted", role: "status" });
const search = element("input", {
  type: "search",
  "aria-label": "Search methods",
  placeholder: "Search methods",
  autocomplete: "off",
  input: filter,
});

/** What a search looks through, for each link. @type {Map<HTMLAnchorElement, Method>} */
const methodOf = new Map();

/** @param {Api} api */
export function showNavigation(api) {
  methodOf.clear();
  const sections = groups(api).map(([prefix, methods]) =>
    element("section", {}, prefix && element("h2", {}, prefix), methods.map(link)),
  );
  const pages = element(
    "div",
    { class: "pages" },
    element("a", { href: "#" }, "Overview"),
    element("a", { href: "#batch" }, "Batch ", batchSize),
  );
  fill(list, sections, verdict);
  fill(sidebar, element("div", { class: "search" }, search, element("kbd", {}, "/")), pages, list);
  sidebar.hidden = false;
  filter();
}

/** @param {Method} method */
function link(method) {
  const kind = method.deprecated ? "deprecated" : "";
  const node = element(
    "a",
    { href: linkTo(method), title: method.summary ?? false, class: kind },
    method.name,
  );
  methodOf.set(node, method);
  return node;
}

/** @param {string} href of the page that is shown */
export function markCurrent(href) {
  for (const link of sidebar.querySelectorAll("a")) {
    const isCurrent = link.getAttribute("href") === href;
    link.ariaCurrent = isCurrent ? "page" : null;
    // One stop for Tab, not a thousand: the arrow keys move within the list.
    if (methodOf.has(link)) link.tabIndex = isCurrent ? 0 : -1;
    if (isCurrent) link.scrollIntoView({ block: "nearest" });
  }
}

/** @param {string} text */
function matches(text) {
  const lowered = text.toLowerCase();
  return search.value
    .toLowerCase()
    .split(/\s+/)
    .every((word) => lowered.includes(word));
}

function filter() {
  for (const [link, { name, summary = "" }] of methodOf)
    link.hidden = !matches(`${name} ${summary}`);
  for (const section of list.querySelectorAll("section")) {
    section.hidden = !section.querySelector("a:not([hidden])");
  }
  fill(verdict, shown().length === 0 && "No method matches.");
}

function shown() {
  return [...methodOf.keys()].filter((link) => !link.hidden);
}

/** @param {boolean} isOpen on a narrow screen, where the list covers the page */
function setOpen(isOpen) {
  menu.ariaExpanded = String(isOpen);
  document.body.classList.toggle("browsing", isOpen);
}

menu.addEventListener("click", () => setOpen(menu.ariaExpanded !== "true"));
sidebar.addEventListener("click", ({ target }) => {
  if (target instanceof Element && target.closest("a")) setOpen(false);
});

sidebar.addEventListener("keydown", (event) => {
  const stops = [search, ...shown()];
  const at = stops.findIndex((stop) => stop === event.target);
  if (event.key === "ArrowDown") stops[at + 1]?.focus();
  else if (event.key === "ArrowUp") stops[at - 1]?.focus();
  else if (event.key === "Enter" && event.target === search) bestMatch()?.click();
  else return;
  event.preventDefault();
});

/** A match in a name is likelier to be meant than one in a summary. */
function bestMatch() {
  const links = shown();
  const exact = links.find((link) => link.text === search.value);
  return exact ?? links.find((link) => matches(link.text)) ?? links.at(0);
}

document.addEventListener("keydown", (event) => {
  const isTyping =
    event.target instanceof Element && event.target.matches("input, textarea, select");
  if (event.key === "Escape") setOpen(false);
  if (event.key !== "/" || isTyping || sidebar.hidden) return;
  event.preventDefault();
  setOpen(true);
  search.focus();
  search.select();
});
