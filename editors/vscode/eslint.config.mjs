// ESLint runs from the top of the repository, so that it reaches the scripts of the HTML report too.
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  {
    files: ["editors/vscode/{src,scripts,test}/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
  {
    files: ["cmd/xqtc/internal/report/page/*.js"],
    extends: [typescript.configs.strict],
    languageOptions: { sourceType: "script" },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { vars: "local" }] }, // they share one scope
  },
);
