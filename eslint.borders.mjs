// What each part of the source may import. Whatever is not listed here is refused.
import boundaries from 'eslint-plugin-boundaries';

const engine = (path) => `server/src/engine/${path}`;

/** Lowest first. Each may import itself and the layers of earlier rows. Those in one row know nothing of each other. */
const ENGINE_LAYERS = [
  ['text/**', 'limits.ts'],
  ['lists/**', 'meson/**', 'code/*.ts'],
  ['testplan/**', 'code/source/**'],
  ['code/syntax/**'],
  ['code/interpreter/**', 'code/view/**'],
  ['code/disruptions/**'],
  ['code/reader/**'],
  ['code/affected/**', 'commentContext.ts'],
  ['edits/**', 'reports/**'],
  ['checks/**'],
].map((row) => row.map(engine));

const PURE_ENGINE = ENGINE_LAYERS.flat();
/** `doc` uses the two plain file helpers, so that it need not load the whole engine. */
const ENGINE_API = [...PURE_ENGINE, ...['engine.ts', 'v8Flags.ts', 'workspace/{disk,glob}.ts'].map(engine)];
const RUNNER = 'client/src/runner/**';
const PLAN_VIEW = 'client/src/editor/testplanView';

const NODE = ['node:*'];
const NODE_WITHOUT_IO = ['node:buffer', 'node:os', 'node:path', 'node:url', 'node:util', 'node:vm'];

/** `files` may import each other, common/, and what `parts` and `packages` name. `isPure` ones do no I/O. */
const BORDERS = [
  // The one file of common/ that reads the disk.
  { files: 'common/src/buildDir.ts', packages: NODE },
  { files: 'common/src/**', packages: NODE_WITHOUT_IO, isPure: true },
  ...ENGINE_LAYERS.flatMap((row, level) =>
    row.map((files) => ({
      files,
      parts: [...ENGINE_LAYERS.slice(0, level).flat(), 'snippets/*.json'],
      packages: [...NODE_WITHOUT_IO, 'comment-parser', 'fastest-levenshtein', 'jsonc-parser', 'web-tree-sitter'],
      isPure: true,
    })),
  ),
  { files: engine('workspace/**'), parts: PURE_ENGINE, packages: [...NODE, 'jsonc-parser', 'picomatch'] },
  {
    files: engine('preflight/**'),
    parts: [...PURE_ENGINE, ...['engine.ts', 'workspace/{disk,git}.ts'].map(engine)],
    packages: [...NODE, 'shell-quote'],
  },
  { files: engine('{engine,v8Flags}.ts'), parts: [engine('**')], packages: NODE },
  {
    files: 'server/src/lsp/**',
    parts: [...ENGINE_API, 'package.json'],
    packages: [...NODE, 'vscode-languageserver*', 'vscode-uri'],
  },
  {
    files: RUNNER,
    packages: [...NODE, '@streamparser/json', 'fastest-levenshtein', 'jsonc-parser', 'postal-mime', 'valibot'],
  },
  { files: 'client/src/adapter/**', parts: [RUNNER], packages: [...NODE, '@vscode/debug*', 'cdt-gdb-adapter'] },
  // This runs in a webview, which has neither Node nor the editor's API.
  { files: `${PLAN_VIEW}/page/**`, parts: [`${PLAN_VIEW}/messages.ts`, 'client/src/runner/result.ts'], isPure: true },
  {
    files: 'client/src/editor/{*,*/*,!(testplanView)/**/*}.ts',
    parts: [RUNNER, 'client/src/adapter/events.ts', 'snippets/*.json'],
    packages: [...NODE, 'vscode', 'vscode-languageclient', '@vscode/debugprotocol', 'jsonc-parser', 'shell-quote'],
  },
  {
    files: 'cli/src/**',
    parts: [...ENGINE_API, engine('preflight/{preflight,verdict}.ts'), RUNNER, 'package.json'],
    packages: [...NODE, 'commander', 'jsonc-parser'],
  },
];

const policies = BORDERS.flatMap(({ files, parts = [], packages = [], isPure }) => {
  const from = { file: { path: files } };
  const common = isPure ? 'common/src/{!(buildDir.ts),*/**}' : 'common/src/**';
  return [
    { from, allow: { to: { file: { path: [files, common, ...parts] } } } },
    ...(packages.length
      ? [{ from, allow: { to: { module: { origin: ['core', 'external'], source: packages } } } }]
      : []),
  ];
});

export const SOURCE = '{common,server,client,cli}/src/**/*.ts';

export const borders = {
  files: [SOURCE],
  plugins: { boundaries },
  settings: {
    'import/resolver': { node: { extensions: ['.ts', '.js', '.json'] } },
    'boundaries/files': [{ pattern: '**', category: 'source' }],
  },
  rules: {
    'boundaries/dependencies': [
      'error',
      {
        default: 'disallow',
        checkAllOrigins: true,
        checkUnknownLocals: true,
        checkInternals: true,
        policies,
        message: 'This folder may not import {{ dependency.source }}. eslint.borders.mjs lists what it may.',
      },
    ],
  },
};
