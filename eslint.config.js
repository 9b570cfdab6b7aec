import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** The folders of src/ that each one may import. docs/architecture.md says why. */
const MAY_IMPORT = {
  mir: [],
  host: ['mir'],
  analysis: ['mir', 'verify', 'lower'],
  verify: ['mir', 'analysis'],
  frontend: ['mir', 'verify'],
  portable: ['mir', 'verify', 'frontend'],
  report: ['mir', 'verify', 'host'],
  lower: ['mir', 'verify', 'analysis'],
  opt: ['mir', 'verify', 'analysis', 'lower'],
  check: ['mir', 'verify', 'lower', 'analysis'],
  libc: ['mir', 'host', 'lower'],
  vm: ['mir', 'verify', 'host', 'lower', 'libc', 'analysis', 'check'],
  emit: ['mir', 'verify', 'host', 'report', 'lower', 'analysis'],
  inspect: ['mir', 'verify', 'host', 'frontend', 'report', 'lower', 'opt', 'vm'],
  api: ['mir', 'verify', 'host', 'frontend', 'check', 'lower', 'vm', 'emit'],
  fuzz: [
    'mir',
    'verify',
    'host',
    'frontend',
    'portable',
    'report',
    'lower',
    'libc',
    'analysis',
    'opt',
    'check',
    'vm',
    'emit',
  ],
};

/** The core runs in a browser too. These start a JVM, or stop an engine that hangs, which only Node can do. */
const NEED_NODE = ['src/emit/jvm-process.ts', 'src/emit/session.ts', 'src/emit/runtime-files.ts', 'src/fuzz/guard.ts'];

const layers = Object.entries(MAY_IMPORT).flatMap(([folder, allowed]) => {
  const others = [...Object.keys(MAY_IMPORT), 'cli', 'editor'];
  const forbidden = others.filter((other) => other !== folder && !allowed.includes(other));
  const layering = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
    message: `src/${folder} may import only: ${allowed.join(', ') || 'itself'}.`,
  };
  const message = 'The core must run without Node.';
  const nodeGlobals = ['process', 'console', 'Buffer', 'setImmediate', 'require'];
  return [
    { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [layering] }] } },
    {
      files: [`src/${folder}/**`],
      ignores: NEED_NODE,
      rules: {
        'no-restricted-imports': ['error', { patterns: [layering, { regex: '^node:', message }] }],
        'no-restricted-globals': ['error', ...nodeGlobals.map((name) => ({ name, message }))],
      },
    },
  ];
});

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', TextDecoder: 'readonly' } } },
  {
    files: ['src/**/*.ts', 'scripts/**/*.ts', 'bench/**/*.ts', 'playground/**/*.ts', 'editors/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-unnecessary-condition': [
        'error',
        { allowConstantLoopConditions: 'only-allowed-literals' },
      ],
      '@typescript-eslint/only-throw-error': ['error', { allow: ['BadLine', 'Problem'], allowThrowingUnknown: true }],
    },
  },
  // The interpreter's instructions are enums that it reads out of an Int32Array.
  {
    files: ['src/vm/interpreter/**'],
    rules: {
      '@typescript-eslint/no-unsafe-enum-assignment': 'off',
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
    },
  },
  {
    files: ['bin/**'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  ...layers,
);
