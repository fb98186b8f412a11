import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["harness/web/**"], languageOptions: { globals: globals.browser } },
  // The tests run in Node, and send some of their functions to the page.
  { files: ["harness/tests/web/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
