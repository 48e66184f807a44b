import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

const serverInternals = {
  regex: '/server/src/(?!protocol$)',
  message: 'The client imports only protocol.ts from the server.',
};
const editor = { regex: '^vscode($|-languageclient)', message: 'The adapter runs without the editor.' };
const lsp = { regex: '^vscode|/lsp/', message: 'Only lsp/ knows of LSP.' };
const io = {
  regex: '^(node:)?(fs|child_process|net|http|https|os|worker_threads)(/|$)|/(workspace|cli)/|/(buildDir|engine)$',
  message: 'The engine does no I/O: pass the text in.',
};
const above = (folders) => ({
  regex: `/(${folders}|checks)/`,
  message: 'The folders of code/ are layers, and none imports one above it.',
});

export default ts.config(
  { ignores: ['dist', '.vscode-test', 'examples/build'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['{common,server,client,cli}/src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  forbid(['server/src/{text,testplan,code,lists,meson,checks,edits,reports}/**'], io, lsp),
  forbid(['server/src/edits/**'], io, lsp, { regex: '/checks/', message: 'Rules use edits, not the other way round.' }),
  forbid(['server/src/code/source/**'], io, lsp, above('syntax|run|view|disruptions|affected')),
  forbid(['server/src/code/syntax/**'], io, lsp, above('run|view|disruptions|affected')),
  forbid(['server/src/code/{run,view}/**'], io, lsp, above('disruptions|affected')),
  forbid(['server/src/{engine.ts,workspace/**}'], lsp),
  forbid(['server/src/{lsp,cli}/**'], {
    regex: '/workspace/(?!(disk|glob)$)',
    message: 'Ask the facade, engine.ts.',
  }),
  forbid(['common/src/**'], {
    regex: '^vscode|/(server|client)/',
    message: 'Both sides import common/, so it imports neither.',
  }),
  forbid(['client/src/**'], serverInternals),
  forbid(['client/src/{runner,debug}/**'], serverInternals, editor),
);
