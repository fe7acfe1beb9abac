// A text area for one request. Its text is invisible, and a coloured copy lies under it.
import { element, fill } from "./dom.js";
import { colour } from "./json.js";

/** @import { Problem } from "./problems.js" */

export class Editor {
  #copy = element("pre", { "aria-hidden": "true" });
  #problems = element("ul", { class: "problems", role: "alert" });

  /**
   * @param {string} label
   * @param {string} text
   * @param {{ change: (text: string) => void, submit: () => void }} handlers
   */
  constructor(label, text, { change, submit }) {
    this.area = element("textarea", {
      "aria-label": label,
      spellcheck: "false",
      autocapitalize: "off",
      input: () => {
        this.show([]);
        change(this.text);
      },
      keydown: (/** @type {KeyboardEvent} */ event) => {
        if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) submit();
      },
    });
    this.area.value = text;
    this.node = element(
      "div",
      {},
      element("div", { class: "editor" }, this.#copy, this.area),
      this.#problems,
    );
    this.show([]);
  }

  get text() {
    return this.area.value;
  }

  /**
   * Replaces a part of the text, or all of it, as if that had been typed.
   * @param {string} text
   */
  replace(text, start = 0, end = this.text.length) {
    this.area.setRangeText(text, start, end, "end");
    this.area.dispatchEvent(new Event("input"));
  }

  /**
   * Underlines the values at fault, and lists what is wrong with them.
   * @param {Problem[]} problems
   */
  show(problems) {
    // A last empty line takes no room in a `pre` unless something follows it.
    fill(
      this.#copy,
      colour(
        this.text,
        problems.flatMap(({ span }) => span ?? []),
      ),
      "\n",
    );
    this.area.setAttribute("aria-invalid", String(problems.length > 0));
    const items = problems.map(({ path, message }) =>
      element("li", {}, element("code", {}, path), " ", message),
    );
    fill(this.#problems, items);
  }
}
