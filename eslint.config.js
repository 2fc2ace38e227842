import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/*.d.ts"] },
  js.configs.recommended,
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ["**/*.ts"] })),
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
