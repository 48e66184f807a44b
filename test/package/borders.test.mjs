import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { borders } from '../../eslint.borders.mjs';

const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: [ts.configs.base, borders] });
const ENGINE = 'server/src/engine';

async function isRefused(filePath, source) {
  const [{ messages }] = await eslint.lintText(`import type { A } from '${source}';\n`, { filePath });
  return messages.some(({ ruleId }) => ruleId === 'boundaries/dependencies');
}

test.each([
  [`${ENGINE}/text/a.ts`, '../checks/rule'],
  [`${ENGINE}/text/a.ts`, 'node:fs'],
  [`${ENGINE}/text/a.ts`, '../../../../common/src/buildDir'],
  [`${ENGINE}/checks/a.ts`, '../../../../client/src/runner/result'],
  [`${ENGINE}/reports/a.ts`, '../checks/rule'],
  [`${ENGINE}/code/source/a.ts`, '../interpreter/machine'],
  [`${ENGINE}/workspace/a.ts`, 'vscode-languageserver'],
  [`${ENGINE}/unlisted/a.ts`, '../text/span'],
  ['server/src/lsp/a.ts', '../engine/workspace/project'],
  ['common/src/a.ts', '../../server/src/engine/limits'],
  ['client/src/runner/a.ts', '../editor/testing/launcher'],
  ['client/src/runner/a.ts', '../adapter/events'],
  ['client/src/adapter/a.ts', 'vscode'],
  ['client/src/editor/a.ts', '../adapter/session'],
  ['client/src/editor/a.ts', '../../../server/src/engine/limits'],
  ['client/src/editor/testplanView/page/a.ts', 'vscode'],
  ['cli/src/a.ts', 'vscode'],
  ['cli/src/a.ts', '../../client/src/editor/extension'],
])('%s may not import %s', async (file, source) => expect(await isRefused(file, source)).toBe(true));

test.each([
  [`${ENGINE}/checks/a.ts`, '../text/span'],
  ['client/src/editor/testing/changes/a.ts', '../../../adapter/events'],
  ['cli/src/a.ts', '../../client/src/runner/result'],
])('%s may import %s', async (file, source) => expect(await isRefused(file, source)).toBe(false));
