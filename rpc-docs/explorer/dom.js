// Builds the page from nodes. A string is always a text node, so nothing can become markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. An attribute that is a function is a listener, and one that is false is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | ((event: any) => void)>} [attributes]
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

/**
 * Replaces an element's children.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {(Child | Child[])[]} children
 */
export function fill(parent, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat()) if (child) fragment.append(child);
  parent.replaceChildren(fragment);
  return parent;
}

/**
 * An element of index.html.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => void} click
 * @param {string} [kind]
 */
export function button(label, click, kind = "") {
  return element("button", { type: "button", class: kind, click }, label);
}

/**
 * @param {string} label
 * @param {string} [kind]
 */
export function badge(label, kind = "") {
  return element("span", { class: `badge ${kind}` }, label);
}

/**
 * Shows another label on a button for a moment, to say that it has worked.
 * @param {HTMLElement} target
 * @param {string} label
 */
export function flash(target, label) {
  const usual = (target.dataset.label ??= target.textContent ?? "");
  target.textContent = label;
  setTimeout(() => (target.textContent = usual), 1200);
}
