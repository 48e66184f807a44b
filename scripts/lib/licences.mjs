import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './process.mjs';

// Shipped as a copied file, so the bundler does not list it.
const copied = ['node_modules/tree-sitter-c'];

const read = (...path) => readFileSync(join(projectRoot, ...path), 'utf8');

/** Writes the licence of each library that the last build put in dist/. */
export function writeLicences() {
  const inputs = JSON.parse(read('dist/inputs.json'));
  const bundled = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set([...bundled, ...copied])].sort().map(notice);
  const text = ['IGT Testplan bundles these libraries, unmodified.', ...new Set(notices)];
  writeFileSync(join(projectRoot, 'dist/THIRD-PARTY-LICENSES.txt'), `${text.join(`\n\n${'='.repeat(78)}\n`)}\n`);
}

function notice(folder) {
  const { name, version, license, author, repository } = JSON.parse(read(folder, 'package.json'));
  const files = readdirSync(join(projectRoot, folder)).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  if (!license && files.length === 0) throw new Error(`${name} names no licence, so it cannot be shipped.`);
  const source = repository?.url ?? repository ?? `the npm package ${name}`;
  const texts = files.map((file) => read(folder, file).trim());
  const credit = author ? [`By ${author.name ?? author}`] : [];
  return [`${name} ${version} (${license})\nSource: ${source}`, ...(texts.length > 0 ? texts : credit)].join('\n\n');
}
