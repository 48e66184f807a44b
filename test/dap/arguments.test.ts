import { randomUUID } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { targetOf, validateTarget } from '../../client/src/runner';
import { SILENT } from '../../client/src/runner/observer';
import { needing } from '../support/skips.mjs';
import { targetKinds, useSshd } from './support/sshd';
import { temporaryFolder } from './support/tree';
import { awkwardText } from './support/awkward';

const sshd = useSshd();
const fileName = awkwardText.map((text) => `f${text.replaceAll('/', '')}`);

for (const { kind, needs, target } of targetKinds(sshd)) {
  needing(describe, ...needs)(`through ${kind}`, () => {
    const open = async () => {
      const host = await targetOf(target()).connect({ runId: randomUUID(), paths: [], observer: SILENT });
      onTestFinished(() => host.close());
      return host;
    };

    test('arguments, values, folders and program names arrive byte for byte', async () => {
      const host = await open();
      const parent = temporaryFolder();
      const property = fc.asyncProperty(fc.array(awkwardText), awkwardText, fileName, async (words, value, name) => {
        const cwd = join(parent, name);
        mkdirSync(cwd, { recursive: true });
        copyFileSync('/usr/bin/printf', join(cwd, 'printf'));
        const output = async (...argv) => (await host.exec({ argv, cwd, env: { IFS: value } })).output;
        expect(await output(join(cwd, 'printf'), '%s\\0', 'first', ...words)).toBe(['first', ...words, ''].join('\0'));
        expect(await output('printenv', 'IFS')).toBe(`${value}\n`);
        expect(await output('pwd')).toBe(`${cwd}\n`);
      });
      await fc.assert(property, { seed: 5, numRuns: 40 });
    });

    test('files are written and read back byte for byte', async () => {
      const { files } = await open();
      const parent = temporaryFolder();
      const property = fc.asyncProperty(fileName, awkwardText, fc.nat(5), async (name, text, offset) => {
        const path = join(parent, name);
        await files.write(path, text);
        expect(readFileSync(path, 'utf8')).toBe(text);
        expect(await files.sizes([`${path}-absent`, path])).toEqual([undefined, Buffer.byteLength(text)]);
        const bytes = Buffer.from(text);
        const ranges = [7, bytes.length].map((length) => ({ path, offset, length: Math.min(length, bytes.length) }));
        expect(await files.read(ranges)).toEqual(ranges.map(({ length }) => bytes.subarray(offset, offset + length)));
        expect(await files.names(parent)).toContain(name);
        const found = await files.search(dirname(parent), [basename(parent)]);
        expect(found).toContainEqual(
          expect.objectContaining({ name: join(basename(parent), name), size: bytes.length }),
        );
      });
      await fc.assert(property, { seed: 6, numRuns: 40 });
    });
  });
}

test('no accepted host name can be read as an option, or holds what a shell would act on', () => {
  const isAccepted = (ssh) => {
    try {
      validateTarget({ ssh });
      return true;
    } catch {
      return false;
    }
  };
  const part = fc.oneof(awkwardText, fc.constantFrom('-', '-o', '@', 'dut', 'root', '.', ':'));
  const property = fc.property(fc.array(part, { maxLength: 4 }), (parts) => {
    if (isAccepted(parts.join(''))) expect(parts.join('')).not.toMatch(/^-|@-[^@]*$|[\s'"`$;&|\\]/);
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
  expect(['dut', 'root@dut-1.lab', 'me@corp@10.0.0.2', 'fe80::1%eth0'].every(isAccepted)).toBe(true);
});
