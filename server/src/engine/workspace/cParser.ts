import fs from 'node:fs';
import path from 'node:path';
import { type CParser, loadCParser } from '../code/parser';

let loading: Promise<CParser> | undefined;

/** The build puts both wasm files beside the bundles. */
export function loadBundledParser(): Promise<CParser> {
  const read = (name: string): Buffer => fs.readFileSync(path.join(__dirname, name));
  return (loading ??= loadCParser({ runtime: read('web-tree-sitter.wasm'), grammar: read('tree-sitter-c.wasm') }));
}
