import { existsSync, readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { MENU } from '../../../client/src/editor/project/statusMenu';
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
  const listed = read('docs/settings.md').split('## Commands')[1].split('\n## ')[0];
  expect(contributes.commands.filter(({ title }) => !listed.includes(title))).toEqual([]);
  const titles = documented('IGT:').map(([title]) => title.slice('IGT: '.length));
  expect(titles.filter((title) => !inPalette.some((each) => each.title === title))).toEqual([]);
  const section = read('docs/trust.md').split("The workspace's own")[1].split('are ignored')[0];
  expect(section.match(/igt\.\w+/g)).toEqual(capabilities.untrustedWorkspaces.restrictedConfigurations);
});

test('the manifest and the manual have the launch attributes and diagnostic codes of the source (npm run generate)', async () => {
  for (const [name, text] of Object.entries(await filesWithLaunchAttributes())) expect(read(name), name).toBe(text);
  const { properties } = contributes.debuggers[0].configurationAttributes.launch;
  expect(properties.target.properties.sshArgs).toMatchObject({ type: 'array', items: { type: 'string' } });
});

const { commandPalette, ...otherMenus } = contributes.menus;
const conditionOf = (id) => commandPalette.find(({ command }) => command === id)?.when ?? 'true';
const inPalette = contributes.commands.filter(({ command }) => conditionOf(command) !== 'false');

test('the palette is short, and each other command has a menu', () => {
  // Those that depend on a run or a guest, half of each toggle, and those for a window with no IGT tree.
  const isUsuallyHidden = ({ command }) => /inDebugMode|igt\.vm|== fields|!= mine|^!/.test(conditionOf(command));
  expect(inPalette.filter((each) => !isUsuallyHidden(each)).length).toBeLessThanOrEqual(15);

  const entries = Object.values(MENU).flat();
  const inTargetPicker = [{ command: 'igt.addTarget' }, { command: 'igt.testTarget' }];
  const places = [...inPalette, ...entries, ...inTargetPicker, ...Object.values(otherMenus).flat()];
  expect(contributes.commands.filter(({ command }) => !places.some((each) => each.command === command))).toEqual([]);
  for (const { command, label } of entries)
    expect(contributes.commands).toContainEqual(expect.objectContaining({ command, title: label }));
});

test('a command that a page calls "IGT: …" is in the palette of an IGT tree', () => {
  const titles = inPalette.filter(({ command }) => !conditionOf(command).startsWith('!')).map(({ title }) => title);
  const pages = ['docs', 'media', 'media/walkthrough'].flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.md') ? `${folder}/${name}` : [])),
  );
  const named = ['README.md', ...pages].flatMap(
    (page) =>
      read(page)
        .replaceAll('\n', ' ')
        .match(/(?<=\*\*IGT: )[^*]+/g) ?? [],
  );
  expect(named.length).toBeGreaterThan(5);
  expect(named.filter((title) => !titles.includes(title))).toEqual([]);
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
