import { mkdirSync, mkdtempSync, realpathSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findBuildDirs } from '../../../common/src/buildDir';

/** `builds` are pairs of a build and its tree, oldest first. Gives the builds that are found for the tree `igt`. */
function found(...builds) {
  const top = realpathSync(mkdtempSync(join(tmpdir(), 'igt-builds-')));
  onTestFinished(() => rmSync(top, { recursive: true }));
  const write = (path, text = '') => {
    mkdirSync(dirname(join(top, path)), { recursive: true });
    writeFileSync(join(top, path), text);
  };
  for (const [age, [build, source]] of builds.entries()) {
    const directories = { source: join(top, source), build: join(top, build) };
    write(`${build}/meson-info/meson-info.json`, JSON.stringify({ directories }));
    for (const path of [`${source}/lib/igt_core.h`, `${build}/build.ninja`, `${build}/.ninja_log`]) write(path);
    utimesSync(join(top, build, '.ninja_log'), age + 1, age + 1);
  }
  return findBuildDirs(join(top, 'igt')).map((path) => relative(top, path));
}

test('"build" comes before a newer build, and the others follow by age', () => {
  const builds = ['igt/build', 'igt/out/arm', 'igt/build-asan'].map((build) => [build, 'igt']);
  expect(found(...builds)).toEqual(['igt/build', 'igt/build-asan', 'igt/out/arm']);
});

test("a build beside the tree counts, and another checkout's does not", () => {
  const others = [
    ['other-build', 'other'],
    ['igt/worktree/build', 'igt/worktree'],
  ];
  expect(found(['igt-build', 'igt'], ...others)).toEqual(['igt-build']);
});
