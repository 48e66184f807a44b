import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { readSettingsFile, RunSettings, validateLaunch, whereTestsRun } from '../../../client/src/runner';
import { mergeSettings } from '../../../client/src/runner/launch/settingsFile';

const folder = mkdtempSync(join(tmpdir(), 'igt-settings-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(text, name = 'settings.json') {
  writeFileSync(join(folder, name), text);
  return readSettingsFile(join(folder, name));
}
const settingsOf = (...files) =>
  new RunSettings(files.map((file) => read(JSON.stringify(file))).reduce(mergeSettings), '/src/igt');

describe('a settings file', () => {
  test.each([
    ['a name without quotes', '"igt.targets": {"vm": {vm: {}}}'],
    ['single quotes', `"igt.targets": {"lab": {'vm': {}}}`],
    ['curly quotes', '“igt.targets”: {"lab": {"vm": {}}}'],
    ['a missing colon', '"igt.targets": {"lab": {"vm" {}}}'],
    ['an equals sign', '"igt.targets": {"lab": {"vm" = {}}}'],
    ['a missing comma', '"igt.targets": {"lab": {"env": {} "vm": {}}}'],
    ['a stray brace', '"igt.targets": {"lab": {}}}, "vm": {}}'],
    ['a setting given twice', '"igt.targets": {"lab": {"vm": {}}}, "igt.targets": {"lab": {}}'],
    ['a target given twice', '"igt.targets": {"lab": {"vm": {}}, "lab": {}}'],
    ['a misspelt setting', '"igt.target": "vm"'],
    ['other capitals', '"IGT.Launch": {"target": "vm"}'],
    ['a setting inside another', '"files.exclude": {"igt.launch": {"target": "vm"}}'],
    ['a list for an object', '"igt.launch": [{"target": "vm"}]'],
  ])('with %s is refused at its line', (_, line) => {
    expect(() => read(`{\r\n// mine\r\n${line}\r\n}`)).toThrow(`${folder}/settings.json:3: `);
  });

  test('may have comments, trailing commas, a byte-order mark and any spelling of the nesting', () => {
    const text =
      '\ufeff{ /* a */ "igt.targets.lab.vm": {}, "igt": { "targets": { "lab": { "env": { "A": "1", }, }, }, }, // b\n}';
    expect(read(text)).toEqual({ targets: { lab: { vm: {}, env: { A: '1' } } } });
    expect(read('{"settings": {"igt.build": false}}', 'a.code-workspace')).toEqual({ build: false });
  });

  test('that says nothing of IGT may be as broken as it likes', () => {
    expect(read('{ "editor.fontSize" 12')).toBeUndefined();
  });
});

describe('from settings to a launch', () => {
  test('later files are merged deeply', () => {
    const settings = settingsOf(
      { 'igt.targets': { lab: { vm: { memory: 512 }, hooks: ['a'] } }, 'igt.launch': { env: { A: '1', B: '1' } } },
      { 'igt.targets': { lab: { env: { C: '3' }, hooks: ['b'] } }, 'igt.launch': { env: { B: '2' } } },
    );
    expect(settings.launch({ target: 'lab', env: { D: '4' } })).toEqual({
      target: { name: 'lab', vm: { memory: 512 }, env: { C: '3' }, hooks: ['b'] },
      env: { A: '1', B: '2', D: '4' },
    });
  });

  test.each([
    [{}, 'vm (a virtual machine)'],
    [{ env: { A: '1' } }, 'vm (a virtual machine)'],
    [{ sudo: true }, 'vm (a virtual machine)'],
    [{ ssh: 'root@guest' }, 'vm (root@guest over ssh)'],
  ])('"vm": %j is not this machine', (vm, where) => {
    expect(whereTestsRun(settingsOf({ 'igt.targets': { vm } }).target('vm'))).toBe(where);
  });

  test.each([{ vm: null }, { vm: false }, { ssh: '' }, { ssh: null }, null, 'x', []])('"vm": %j is refused', (vm) => {
    expect(() => settingsOf({ 'igt.targets': { vm } }).target('vm')).toThrow();
  });

  test('a launch cannot call this machine "vm" either', () => {
    expect(() => validateLaunch({ tests: ['igt@a'], target: { name: 'vm' } })).toThrow('would be this machine');
  });

  test.each(['vm', { vm: {} }])('igt.launch.target %j is the default', (target) => {
    const settings = settingsOf({ 'igt.launch': { target } });
    expect(settings.target(settings.defaultTarget).vm).toEqual({});
    expect(settings.launch({}).target.vm).toEqual({});
    expect(settings.launch({ target: 'local' }).target).toEqual({ name: 'local' });
  });

  test.each(['lba', '', null, 3])('igt.launch.target %j is refused', (target) => {
    expect(() => settingsOf({ 'igt.launch': { target } }).launch({})).toThrow();
  });

  test("variables are filled in, and a shell's stay", () => {
    vi.stubEnv('KERNELS', '/k/$&');
    const hooks = ['pre-test:echo ${IGT_HOOK_TEST} ${env:-none}'];
    const settings = settingsOf({
      'igt.buildDir': '${workspaceFolder}/out',
      'igt.launch': { resultsDir: '${userHome}/${workspaceFolderBasename}' },
      'igt.targets': { lab: { vm: { kernel: '${env:KERNELS}/next' }, hooks } },
    });
    expect(settings.launch({ target: 'lab' })).toMatchObject({
      buildDir: '/src/igt/out',
      resultsDir: `${homedir()}/igt`,
      target: { vm: { kernel: '/k/$&/next' }, hooks },
    });
    vi.unstubAllEnvs();
  });

  test.each([
    [{ ssh: '${env:NO_SUCH_VARIABLE}' }, 'not a host'],
    [{ vm: { kernel: '${config:my.kernel}' } }, '${config:my.kernel}'],
  ])('%j, whose variable has no value, is refused', (lab, message) => {
    expect(() => settingsOf({ 'igt.targets': { lab } }).target('lab')).toThrow(message);
  });
});
