import { existsSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';

const read = (path) => readFileSync(path, 'utf8');
const { contributes, capabilities, icon } = JSON.parse(read('package.json'));
const settings = contributes.configuration.properties;
const launch = contributes.debuggers[0].configurationAttributes.launch.properties;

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

const membersOf = (...paths) => paths.flatMap((path) => read(path).match(/(?<=^ {2})\w+(?=\??: .*;$)/gm)).sort();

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

test("launch.json and igt.targets offer exactly the adapter's attributes", () => {
  expect(Object.keys(launch).sort()).toEqual(membersOf('client/src/debug/launch.ts', 'client/src/runner/request.ts'));
  expect(Object.keys(launch.target.properties).sort()).toEqual(membersOf('client/src/runner/target.ts'));
  expect(settings['igt.targets'].additionalProperties.properties).toEqual(launch.target.properties);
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
