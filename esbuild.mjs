import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { build, context } from 'esbuild';

const isWatching = process.argv.includes('--watch');

const common = { bundle: true, outdir: 'dist', logLevel: 'warning', metafile: true, sourcemap: isWatching };

const node = {
  ...common,
  platform: 'node',
  loader: { '.sh': 'text' },
  format: 'cjs',
  target: 'node20',
  // The UMD builds of some libraries require their parts at run time, which a bundle cannot follow.
  mainFields: ['module', 'main'],
};

// Its ES module build needs import.meta, which a CommonJS bundle lacks.
const withParser = { ...node, alias: { 'web-tree-sitter': './node_modules/web-tree-sitter/web-tree-sitter.cjs' } };

mkdirSync('dist', { recursive: true });
copyFileSync('node_modules/web-tree-sitter/web-tree-sitter.wasm', 'dist/web-tree-sitter.wasm');
copyFileSync('node_modules/tree-sitter-c/tree-sitter-c.wasm', 'dist/tree-sitter-c.wasm');

const bundles = [
  { ...node, entryPoints: { cli: 'cli/src/main.ts' } },
  // cli.js loads the others on demand, so that `doc` starts without them.
  { ...withParser, entryPoints: { tree: 'cli/src/tree/commands.ts' } },
  { ...withParser, entryPoints: { server: 'server/src/lsp/main.ts' } },
  { ...withParser, entryPoints: { job: 'server/src/lsp/jobMain.ts' } },
  { ...node, entryPoints: { run: 'cli/src/run/commands.ts' } },
  { ...node, entryPoints: { adapter: 'client/src/adapter/main.ts' } },
  { ...node, entryPoints: { extension: 'client/src/editor/extension.ts' }, external: ['vscode'] },
  {
    ...common,
    entryPoints: { plan: 'client/src/editor/testplanView/page/main.ts' },
    format: 'iife',
    target: 'es2022',
  },
];

/** The task in .vscode/tasks.json waits for these lines, which frame the builds of all the bundles. */
function progressPlugin() {
  let running = 0;
  return {
    name: 'progress',
    setup({ onStart, onEnd }) {
      onStart(() => void (running++ === 0 && console.log('[watch] build started')));
      onEnd(() => void (--running === 0 && console.log('[watch] build finished')));
    },
  };
}

if (isWatching) {
  const plugins = [progressPlugin()];
  const contexts = await Promise.all(bundles.map((options) => context({ ...options, plugins })));
  await Promise.all(contexts.map((each) => each.watch()));
} else {
  const results = await Promise.all(bundles.map((options) => build(options)));
  // Packaging reads this to ship the licence of each bundled library.
  const inputs = new Set(results.flatMap((result) => Object.keys(result.metafile.inputs)));
  writeFileSync('dist/inputs.json', JSON.stringify([...inputs].sort()));
}
