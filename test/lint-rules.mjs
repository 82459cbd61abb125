import { dirname, relative } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { findCycles } from '../scripts/import-cycles.mjs';
import { root } from '../scripts/workspaces.mjs';

const adapters = ['typeorm', 'prisma', 'drizzle', 'kysely', 'mikro-orm', 'knex', 'sequelize'];
const chain = ['resilience', 'core', 'sql', 'outbox', 'workflow', 'durable'];

/** The siblings that each package may import. Imports point one way. */
const mayImport = {
  resilience: [],
  core: ['resilience'],
  sql: ['resilience', 'core'],
  ...Object.fromEntries(adapters.map((name) => [name, ['resilience', 'core', 'sql']])),
  outbox: ['resilience', 'core', 'sql'],
  workflow: ['resilience', 'core', 'sql', 'outbox'],
  durable: ['resilience', 'core', 'sql', 'outbox'],
  cqrs: ['resilience', 'core'],
  brokers: chain,
  pipeline: chain,
  console: [...chain, 'pipeline'],
  testing: chain,
  example: [...chain, 'typeorm', 'console'],
};

/** What a package may import from outside the repository, where that is limited. */
const onlyOutside = { resilience: ['node:'], core: ['node:', '@nestjs/'] };

function importDirection([name, siblings]) {
  const patterns = [
    {
      regex: `^@oncommit/(?!(${siblings.join('|')})(/|$))`,
      message: `${name} may import only: ${siblings.join(', ') || 'no sibling'}.`,
    },
    { regex: '^(@oncommit/[^/]+|\\.\\./.*)/(src|dist)(/|$)', message: 'Import a sibling through its entry points.' },
  ];
  if (adapters.includes(name)) {
    patterns.push({ regex: '^@oncommit/.*/internal', message: 'An adapter uses only what an outsider can.' });
  }
  if (onlyOutside[name]) {
    const allowed = ['\\.', '@oncommit/', ...onlyOutside[name]].join('|');
    patterns.push({ regex: `^(?!${allowed})`, message: `${name} has no third-party dependency.` });
  }
  return { files: [`packages/${name}/src/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const cyclesBySource = new Map();

/** Reports each import that is part of a refused cycle. */
const noCycles = {
  create({ filename, report }) {
    const source = /^.*[\\/]packages[\\/][^\\/]+[\\/]src/.exec(filename)[0];
    if (!cyclesBySource.has(source)) cyclesBySource.set(source, findCycles(source));
    return {
      Program(node) {
        for (const { message, imports } of cyclesBySource.get(source)) {
          const targets = imports
            .filter(({ from }) => from === filename)
            .map(({ to }) => relative(dirname(filename), to));
          if (targets.length > 0) report({ node, message: `${message}. This file imports ${targets.join(', ')}.` });
        }
      },
    };
  },
};

export default [
  { ignores: ['**/dist/', '**/node_modules/', '**/.cache/'] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    languageOptions: { parserOptions: { project: 'tsconfig.json', tsconfigRootDir: root } },
    plugins: { oncommit: { rules: { 'no-cycles': noCycles } } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      'oncommit/no-cycles': 'error',
    },
  },
  {
    files: ['packages/console/src/page/assets/*.js', 'packages/console/test/*.ts'],
    languageOptions: { globals: globals.browser },
  },
  // This rule does not see a use inside a parameter's decorator.
  { files: ['packages/example/src/**'], rules: { 'no-useless-assignment': 'off' } },
  ...Object.entries(mayImport).map(importDirection),
  {
    files: ['test/**', 'packages/*/test/**', '**/*.cjs'],
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-require-imports': 'off', '@typescript-eslint/no-explicit-any': 'off' },
  },
];
