// The guest on an author's kernel build, which has vkms and DRM's KUnit suites.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { needing } from '../support/skips.mjs';
import { run } from './support/adapter';
import { IGT_KERNEL, vmTarget } from './support/guest';
import { IGT_BUILD, makeTree, temporaryFolder } from './support/tree';

vi.setConfig({ testTimeout: 400_000 });

const target = (vm = {}, more = {}) => vmTarget({ kernel: IGT_KERNEL, ...vm }, more);

needing(describe, 'IGT_KERNEL')('a kernel build tree', () => {
  test('gives the guest vkms, and a panic links to its source', async () => {
    const { buildDir } = makeTree({ forGuest: true });
    const env = { COMMAND: 'echo driver=$IGT_FORCE_DRIVER' };
    const adapter = await run({ tests: ['igt@guest@shell', 'igt@guest@panics'], buildDir, env, target: target() });
    expect(adapter.output('igt@guest@shell')).toContain('driver=vkms\n');
    const { location, stack } = adapter.result('igt@guest@panics');
    expect(location.path).toMatch(/\/drivers\/tty\/sysrq\.c$/);
    const around = readFileSync(location.path, 'utf8')
      .split('\n')
      .slice(location.line - 10, location.line);
    expect(around.join('\n')).toContain('void sysrq_handle_crash(');
    expect(stack.find((frame) => frame.function === 'vfs_write').location.path).toMatch(/\/fs\/read_write\.c$/);
  });
});

needing(
  describe,
  'IGT_KERNEL',
  'IGT_BUILD',
)("IGT's own tests in the guest", () => {
  const runIgt = (tests, settings = target()) =>
    run({ tests, buildDir: IGT_BUILD, build: false, resultsDir: temporaryFolder(), target: settings });

  test('a KMS test runs on vkms', async () => {
    expect((await runIgt(['igt@kms_addfb_basic@basic'])).words).toEqual(['basic: pass']);
  });

  test('KUnit cases are dynamic subtests, and one runs alone', async () => {
    const suite = 'igt@kms_selftest@drm_plane_helper';
    const cases = (await runIgt([suite])).bodies('igt/result').filter(({ test }) => test !== suite);
    expect(cases.length).toBeGreaterThan(1);
    expect(new Set(cases.map(({ result }) => result))).toEqual(new Set(['pass']));
    const alone = await runIgt([cases[1].test]);
    expect(alone.bodies('igt/result').map(({ test, result }) => [test, result])).toEqual([
      [cases[1].test, 'pass'],
      [suite, 'pass'],
    ]);
  });

  test.each([
    ['disabled', () => target({ append: 'kunit.enable=0' }), 'kunit.enable=1'],
    [
      'without the module of the suite',
      () => target({ append: 'module_blacklist=drm_mm_test' }),
      'CONFIG_DRM_KUNIT_TEST',
    ],
    ['absent', () => target({ kernel: stockKernel() }), 'CONFIG_KUNIT=m'],
  ])('a suite that skips because KUnit is %s names the option', async (_, settings, option) => {
    const [result] = (await runIgt(['igt@drm_mm@drm_mm'], settings())).bodies('igt/result');
    expect(result.result).toBe('skip');
    expect(result.message.split('\n')[0]).toContain(option);
  });

  test("a hook runs in the guest, and its attachment outlasts the next subtest's panic", async () => {
    const { buildDir } = makeTree({ mode: 'runner', forGuest: true });
    const hooks = ['pre-subtest:uname -r > "$IGT_RUNNER_ATTACHMENTS_DIR/release"'];
    const settings = target({}, { hooks, env: { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') } });
    const adapter = await run({ tests: ['igt@nasty@prints', 'igt@guest@panics'], buildDir, target: settings });
    expect(adapter.words).toEqual(['prints: pass', 'panics: incomplete']);
    const release = readFileSync(join(IGT_KERNEL, 'include/config/kernel.release'), 'utf8');
    for (const { attachments } of adapter.bodies('igt/result')) {
      expect(attachments.map((path) => readFileSync(path, 'utf8'))).toEqual([release]);
    }
  });
});
