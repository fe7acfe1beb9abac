// Light or dark: the system's choice, until the reader makes one.
import { byId } from "./dom.js";

const KEY = "rpc-explorer-theme";
const { dataset } = document.documentElement;

/**
 * A browser that blocks storage throws at any use of it. The choice then lasts for this page.
 * @param {(storage: Storage) => void} use
 */
function withStorage(use) {
  try {
    use(localStorage);
  } catch (cause) {
    console.info("The theme cannot be remembered:", cause);
  }
}

withStorage((storage) => (dataset.theme = storage.getItem(KEY) ?? ""));

byId("theme").addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (dataset.theme || system) === "dark" ? "light" : "dark";
  dataset.theme = theme;
  withStorage((storage) => storage.setItem(KEY, theme));
});
