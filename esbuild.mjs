import { copyFileSync, mkdirSync } from 'node:fs';
import { build } from 'esbuild';

const node = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  // The UMD builds of some libraries require their parts at run time, which a bundle cannot follow.
  mainFields: ['module', 'main'],
  outdir: 'dist',
  logLevel: 'warning',
};

mkdirSync('dist', { recursive: true });
copyFileSync('node_modules/web-tree-sitter/web-tree-sitter.wasm', 'dist/web-tree-sitter.wasm');
copyFileSync('node_modules/tree-sitter-c/tree-sitter-c.wasm', 'dist/tree-sitter-c.wasm');

await Promise.all([
  build({ ...node, entryPoints: { cli: 'server/src/cli/main.ts' } }),
  build({ ...node, entryPoints: { server: 'server/src/lsp/main.ts' } }),
  build({ ...node, entryPoints: { adapter: 'client/src/debug/main.ts' }, external: ['serialport', '*.node'] }),
  build({ ...node, entryPoints: { extension: 'client/src/extension.ts' }, external: ['vscode'] }),
]);
