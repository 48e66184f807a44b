import { existsSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { filesWithLaunchAttributes } from '../../../scripts/lib/launchAttributes.mjs';

const read = (path) => readFileSync(path, 'utf8');
const { contributes, capabilities, icon } = JSON.parse(read('package.json'));
const settings = contributes.configuration.properties;

/** The cells of the manual's table rows that start with some text. */
const documented = (start) =>
  read('docs/settings.md')
    .split('\n')
    .filter((line) => line.startsWith(`| ${start}`))
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

test('the manual lists the settings as the manifest has them', () => {
  const row = ([name, setting]) => [
    `\`${name}\``,
    `\`${JSON.stringify(setting.default)}\``,
    setting.markdownDescription,
  ];
  expect(documented('`igt.')).toEqual(Object.entries(settings).map(row));
});

test('the manual lists the commands and the restricted settings', () => {
  expect(documented('IGT:').map(([title]) => title)).toEqual(contributes.commands.map(({ title }) => `IGT: ${title}`));
  const section = read('docs/settings.md').split('## Untrusted workspaces')[1];
  expect(section.match(/igt\.\w+/g)).toEqual(capabilities.untrustedWorkspaces.restrictedConfigurations);
});

test('the manifest and the manual have the launch attributes of the source (npm run generate)', async () => {
  for (const [name, text] of Object.entries(await filesWithLaunchAttributes())) expect(read(name), name).toBe(text);
  const { properties } = contributes.debuggers[0].configurationAttributes.launch;
  expect(properties.target.properties.sshArgs).toMatchObject({ type: 'array', items: { type: 'string' } });
});

test('every file that the manifest names exists', () => {
  const paths = JSON.stringify(contributes).match(/(?<=")(\.\/)?(media|syntaxes|schemas)\/[^"]+/g);
  expect([icon, ...paths].filter((path) => !existsSync(path))).toEqual([]);
});

test("the schema takes the example config and another project's file, and finds a wrong type", () => {
  const valid = new Ajv({ strict: false }).compile(JSON.parse(read('schemas/test_config.schema.json')));
  expect(valid(JSON.parse(read('examples/tests/sample_test_config.json')))).toBe(true);
  expect(valid({ port: 80 })).toBe(true);
  expect(valid({ fields: { Area: { Part: { _properties_: { mandatory: 'yes' } } } } })).toBe(false);
});
