// Sample runs: a test's source as a list of blocks, with the settings to run it under.
import { join } from 'node:path';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { randomFrom } from '../conformance/slips.mjs';

/** What a subtest can do, and then go on. */
const STEPS = {
  logs: 'igt_info("größer\\n");',
  warns: 'igt_warn("something is off\\n");',
  prints: 'printf("dots..."); fflush(stdout);',
  complains: 'fprintf(stderr, "not from libigt\\n");',
  forks: 'igt_fork(child, 2) igt_info("child\\n"); igt_waitchildren();',
  childWarns: 'igt_fork(child, 1) igt_warn("in a child\\n"); igt_waitchildren();',
};
/** What ends a subtest. */
const ENDS = {
  fails: 'igt_assert_eq(1 + 1, 3);',
  skips: 'igt_require_f(false, "no such hardware\\n");',
  crashes: 'raise(SIGSEGV);',
  childFails: 'igt_fork(child, 1) igt_assert_eq(child, 5); igt_waitchildren();',
  childKilled: 'igt_fork(child, 1) raise(SIGKILL); igt_waitchildren();',
};
/** What ends the binary. */
const EXITS = { aborts: '_exit(112);', vanishes: '_exit(3);', sleeps: 'sleep(600);' };
/** These need a kernel of their own. */
const KERNEL_STEPS = {
  kernelWarns: 'tell_kernel("/dev/kmsg", "<4>a warning of the sample\\n");',
  kernelNotes: 'tell_kernel("/dev/kmsg", "<6>a note of the sample\\n");',
  // The runner forgives this one.
  kernelGrumbles: 'tell_kernel("/dev/kmsg", "<4>IRQ 9: no longer affine to CPU1\\n");',
  taints: 'tell_kernel("/proc/sys/kernel/tainted", "512");',
};
const ACTIONS = { ...STEPS, ...ENDS, ...EXITS, ...KERNEL_STEPS };

const HEAD = `#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>
#include "igt_core.h"

void tell_kernel(const char *path, const char *text)
{
	int fd;

	igt_assert_f(!access("/.guest/busybox", X_OK), "This is not the virtual machine\\n");
	fd = open(path, O_WRONLY);
	igt_assert(write(fd, text, strlen(text)) > 0);
	close(fd);
	/* Time for the runner to notice. */
	usleep(300000);
}
`;

/** A block is an action's name, or `{ subtest | dynamic | fixture, body }`. */
function statement(block) {
  if (typeof block === 'string') return `{ ${ACTIONS[block]} }`;
  const { subtest, dynamic, body } = block;
  const macro = body.some((inner) => inner.dynamic) ? 'igt_subtest_with_dynamic' : 'igt_subtest';
  const head = subtest ? `${macro}("${subtest}")` : dynamic ? `igt_dynamic("${dynamic}")` : 'igt_fixture()';
  return `${head} {\n${body.map(statement).join('\n')}\n}`;
}

const actionsIn = (blocks) => blocks.flatMap((block) => (typeof block === 'string' ? block : actionsIn(block.body)));

export const sourceOf = ({ blocks }) => `${HEAD}\nint igt_main()\n{\n${blocks.map(statement).join('\n')}\n}\n`;
export const needsKernel = ({ blocks }) => actionsIn(blocks).some((action) => action in KERNEL_STEPS);

export const hasSocket = ({ env }) => !env?.IGT_RUNNER_DISABLE_SOCKET_COMMUNICATION;
export const isOneProcess = ({ runnerArgs }) => Boolean(runnerArgs?.includes(MULTIPLE));

/** What the test with this lowercase name does, with the fixtures just before it. Undefined if there is no such test. */
export function actionsOf({ blocks }, test) {
  const [, , subtestName, dynamicName] = test.split('@');
  const at = blocks.findIndex((block) => block.subtest?.toLowerCase() === subtestName);
  if (at < 0) return undefined;
  const fixtures = blocks.slice(blocks.slice(0, at).findLastIndex((block) => block.subtest) + 1, at);
  if (!dynamicName) return actionsIn([...fixtures, blocks[at]]);
  const own = blocks[at].body.find((block) => block.dynamic?.toLowerCase() === dynamicName);
  return own && actionsIn([own]);
}

export function isDynamicAfterEndingFixture({ blocks }, test) {
  const [, , subtestName, dynamicName] = test.split('@');
  const ending = blocks.findIndex((block) => block.fixture && block.body.some((action) => action in ENDS));
  return Boolean(dynamicName) && ending >= 0 && blocks.slice(ending).some((block) => block.subtest === subtestName);
}

export function failsAfter({ blocks }, test) {
  const at = blocks.findIndex((block) => block.subtest === test.split('@')[2]);
  return blocks.slice(at + 1).some((block) => block.fixture && block.body.includes('fails'));
}

/** The launch attributes that do not depend on the machine. */
export function launchOf({ blocks, tests, runnerArgs = [], env = {} }) {
  const names = tests ?? blocks.flatMap((block) => block.subtest ?? []);
  const timeout = actionsIn(blocks).includes('sleeps') && { perTestTimeout: needsKernel({ blocks }) ? 15 : 3 };
  return { tests: names.map((name) => `igt@sample@${name}`), env, target: { runnerArgs, ...timeout } };
}

const subtest = (name, ...body) => ({ subtest: name, body });
const dynamic = (name, ...body) => ({ dynamic: name, body });
const fixture = (...body) => ({ fixture: true, body });

const NO_SOCKET = { IGT_RUNNER_DISABLE_SOCKET_COMMUNICATION: '1' };
const MULTIPLE = '--multiple-mode';
const MONITORED = '--abort-on-monitored-error=taint';

const EACH_END = [
  subtest('Passes', 'logs', 'prints'),
  ...['warns', 'fails', 'skips', 'childFails', 'childKilled'].map((action) => subtest(action, action)),
  subtest('pipes', dynamic('pipe-A', 'logs'), dynamic('pipe-B', 'fails'), dynamic('pipe-C', 'warns')),
  subtest('crashes', 'crashes'),
];

/** The cases that have been wrong, or that are easy to get wrong. */
export const CHOSEN_SAMPLES = {
  'each-end': { blocks: EACH_END },
  'each-end-in-one-process': { blocks: EACH_END, runnerArgs: [MULTIPLE] },
  'each-end-without-socket': { blocks: EACH_END, env: NO_SOCKET },
  'each-end-with-a-quiet-log': { blocks: EACH_END, env: { ...NO_SOCKET, IGT_LOG_LEVEL: 'warn' } },
  'absent-names': {
    blocks: [subtest('pipes', dynamic('pipe-A', 'logs'))],
    tests: ['pipes@a-edp1', 'absent'],
  },
  timeout: {
    blocks: [subtest('pipes', dynamic('pipe-A', 'logs'), dynamic('pipe-B', 'sleeps')), subtest('next', 'logs')],
  },
  abort: { blocks: [subtest('vanishes', 'vanishes'), subtest('aborts', 'aborts'), subtest('next', 'logs')] },
  'fixture-skips': { blocks: [subtest('before', 'logs'), fixture('skips'), subtest('after', 'logs')] },
  'kernel-warns-before-dynamic': {
    blocks: [
      subtest('pipes', 'kernelWarns', dynamic('pipe-A', 'logs'), dynamic('pipe-B', 'kernelGrumbles')),
      subtest('fails', 'kernelWarns', 'fails'),
      subtest('notes', 'kernelNotes'),
    ],
  },
  'taint-in-dynamic': {
    blocks: [
      subtest('pipes', dynamic('pipe-A', 'logs'), dynamic('pipe-B', 'taints'), dynamic('pipe-C', 'logs')),
      subtest('next', 'logs'),
    ],
    runnerArgs: [MONITORED],
  },
};

export const recordingOf = (name) => join(projectRoot, 'test/runs/recordings', `${name}.json`);

/** Every third one does things to the kernel. */
export function generatedSample(seed) {
  const { below, pick } = randomFrom(seed);
  const withKernel = seed % 3 === 0;
  const oneIn = (count) => below(count) === 0;
  const several = (most, make) => Array.from({ length: 1 + below(most) }, (_, index) => make(index));
  const kernelStep = () => (oneIn(8) ? 'taints' : pick(['kernelWarns', 'kernelNotes', 'kernelGrumbles']));
  const step = () => (withKernel && oneIn(2) ? kernelStep() : pick(Object.keys(STEPS)));
  const ending = () => (oneIn(14) ? [pick(Object.keys(EXITS))] : oneIn(3) ? [pick(Object.keys(ENDS))] : []);
  const body = () => [...several(2, step), ...ending()];
  const maybeStep = () => (oneIn(4) ? [step()] : []);
  const dynamics = () => several(3, (index) => [...maybeStep(), dynamic(`Pipe-${index}`, ...body())]).flat();
  const maybeFixture = () => (oneIn(6) ? [fixture(oneIn(3) ? pick(['skips', 'fails']) : pick(['logs', 'warns']))] : []);
  const blocks = several(5, (index) => [
    ...maybeFixture(),
    subtest(`sub-${index}`, ...(oneIn(2) ? [...dynamics(), ...maybeStep()] : body())),
  ]).flat();
  return {
    blocks: [...blocks, ...maybeFixture()],
    runnerArgs: [oneIn(3) && MULTIPLE, withKernel && oneIn(2) && MONITORED].filter(Boolean),
    env: oneIn(4) ? NO_SOCKET : {},
  };
}
