import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    rules: {
      "max-len": ["error", { code: 120 }],
      // A statement does one thing.
      "max-statements-per-line": "error",
      "no-multi-assign": "error",
      "no-sequences": "error",
      "one-var": ["error", "never"],
    },
  },
  { files: ["internal/web/**"], languageOptions: { globals: globals.browser } },
  { files: ["examples/**"], languageOptions: { globals: globals.node } },
];
