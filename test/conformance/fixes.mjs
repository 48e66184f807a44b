// Comments that the server writes from the code alone have to pass IGT's own build check.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { uriOf, withServer } from '../bench/client.mjs';
import { copySources, oursAsJson } from '../bench/programs.mjs';
import { builtNames } from './names.mjs';
import { script } from './script.mjs';
import { linesOf, skipped, verdict } from './verdicts.mjs';

const FILES = 10;

export async function* fixes({ igt, build, scratch }) {
  const root = join(scratch, 'igt');
  copySources(igt, root);
  const wildcards = (file) => readFileSync(join(root, file), 'utf8').match(/(?<=\* SUBTESTS?:.*)%/g)?.length ?? 0;
  const heaviest = oursAsJson(root, 'list', '--from', 'code')
    .filter(({ binary, complete }) => complete && builtNames(build, binary))
    .map(({ file }) => ({ file, weight: wildcards(file) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, FILES);
  if (!heaviest.length) return yield skipped('fixes', 'no built test has a wildcard');

  yield* await withServer(root, async (server) => {
    const verdicts = [];
    for (const { file } of heaviest) {
      const path = join(root, file);
      const [config] = (await server.request('igt/file', { path })).configs;
      const check = () =>
        script(igt, root, '--config', config.path, '--files', path, '--check-testlist', '--igt-build-path', build);
      const bare = withoutSubtests(readFileSync(path, 'utf8'));
      writeFileSync(path, bare);
      const before = check();
      writeFileSync(path, await documentAll(server, path, bare));
      const after = check();
      verdicts.push(
        verdict(`${file}, documented by the fix`, [
          before.status === 0 && 'the check passes even without the comments',
          ...(after.status === 0 ? [] : [`exit status ${after.status}`, ...linesOf(after.stderr + after.stdout)]),
        ]),
      );
    }
    return verdicts;
  });
}

function withoutSubtests(text) {
  return text.replace(/^[ \t]*\/\*\*\n[^]*?\*\/\n/gm, (comment) => {
    const start = comment.search(/^[ \t]*\* ?SUBTESTS?:/m);
    if (start < 0) return comment;
    return /\* ?TEST:/.test(comment) ? `${comment.slice(0, start)} */\n` : '';
  });
}

async function documentAll(server, path, text) {
  const uri = uriOf(path);
  const finding = (await server.open(path, text)).find(({ code }) => code === 'undocumented-subtest');
  if (!finding) return text;
  const context = { diagnostics: [finding], only: ['quickfix'] };
  const actions = await server.request('textDocument/codeAction', {
    textDocument: { uri },
    range: finding.range,
    context,
  });
  // Where one call makes every subtest, its own fix is the only one.
  const fix = actions.find(({ title }) => title.startsWith('Document all')) ?? actions[0];
  return TextDocument.applyEdits(TextDocument.create(uri, 'c', 1, text), fix?.edit.changes[uri] ?? []);
}
