import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const common = { bundle: true, outdir: 'dist', logLevel: 'warning', metafile: true };

const node = {
  ...common,
  platform: 'node',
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

const results = await Promise.all([
  build({ ...node, entryPoints: { cli: 'cli/src/main.ts' } }),
  // cli.js loads the others on demand, so that `doc` starts without them.
  build({ ...withParser, entryPoints: { tree: 'cli/src/tree/commands.ts' } }),
  build({ ...withParser, entryPoints: { server: 'server/src/lsp/main.ts' } }),
  build({ ...withParser, entryPoints: { job: 'server/src/lsp/jobMain.ts' } }),
  build({ ...node, entryPoints: { run: 'cli/src/run/commands.ts' } }),
  build({ ...node, entryPoints: { adapter: 'client/src/adapter/main.ts' } }),
  build({ ...node, entryPoints: { extension: 'client/src/editor/extension.ts' }, external: ['vscode'] }),
  build({
    ...common,
    entryPoints: { plan: 'client/src/editor/testplanView/page/main.ts' },
    format: 'iife',
    target: 'es2022',
  }),
]);

// Packaging reads this to ship the licence of each bundled library.
const inputs = new Set(results.flatMap((result) => Object.keys(result.metafile.inputs)));
writeFileSync('dist/inputs.json', JSON.stringify([...inputs].sort()));
