// A message as a shell command.
import { button, element, flash } from "./dom.js";
import { compact } from "./json.js";
import { credentials, endpoint } from "./server.js";

/**
 * Inside single quotes a POSIX shell gives meaning to nothing but the closing quote.
 * @param {string} text
 */
function quote(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** @param {string} message */
function command(message) {
  const lines = [
    `curl --globoff ${quote(endpoint)}`,
    "-H 'Content-Type: application/json'",
    credentials.token && `-H ${quote(`Authorization: Bearer ${credentials.token}`)}`,
    // `--data` would read a file if the text started with `@`.
    `--data-raw ${quote(compact(message))}`,
  ];
  return lines.filter(Boolean).join(" \\\n  ");
}

/** @param {() => string} message */
export function curlButton(message) {
  const fallback = element("pre", { class: "output command" });
  const copy = button("Copy as curl", async () => {
    try {
      await navigator.clipboard.writeText(command(message()));
      flash(copy, "Copied");
    } catch {
      // A page on plain HTTP has no clipboard, unless it is on localhost.
      fallback.textContent = command(message());
      copy.parentElement?.after(fallback);
      getSelection()?.selectAllChildren(fallback);
    }
  });
  return copy;
}
