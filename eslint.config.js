const js = require('@eslint/js');
const { defineConfig, globalIgnores } = require('eslint/config');
const typescript = require('typescript-eslint');

module.exports = defineConfig(
  globalIgnores(['**/dist', 'coverage', '.nx']),
  js.configs.recommended,
  { rules: { eqeqeq: ['error', 'always', { null: 'ignore' }], 'prefer-const': 'error' } },
  {
    files: ['**/*.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: { __dirname: false, AbortController: false, console: false, process: false, URL: false },
    },
  },
  {
    files: ['**/*.test.js'],
    languageOptions: { globals: { beforeAll: false, describe: false, expect: false, test: false } },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    // Rules that need the type checker are slow, so they are kept for the code that is published.
    files: ['packages/*/src/**/*.ts'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // `async` with no `await` is how a function turns what it throws into a rejection.
      '@typescript-eslint/require-await': 'off',
      'no-console': 'error',
    },
  },
);
