// Patterns are relative to the project's root, where `run lint` starts eslint.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  { ignores: ["rpc-docs/**"], languageOptions: { globals: globals.node } },
  {
    // The explorer's tests pass functions to the page.
    files: ["rpc-docs/**", "tests/interop/explorer/**"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ["rpc-docs/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Doc comments and results must stay text.",
        })),
      ],
    },
  },
];
