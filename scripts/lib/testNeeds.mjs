// What each test file needs besides npm packages, so that running one file obtains no more than that.
import { downloadStockKernel } from './stockKernel.mjs';
import { unpackSshd } from './sshd.mjs';
import { installSystemPackages, packagesFor } from './system.mjs';

/** By the start of a file's path, so a file also has the needs of its folder. Names not in `GROUPS` are Debian's. */
const NEEDS = {
  'test/cli/': ['git'],
  'test/cli/coverage.': ['examples', 'lcov', 'ssh', 'guest'],
  'test/cli/run.': ['examples', 'ssh', 'python3'],
  'test/cli/settings.': ['examples'],
  'test/cli/shell.': ['guest'],
  'test/cli/terminal.': ['examples', 'bsdutils', 'zsh', 'fish'],
  'test/dap/': ['examples'],
  'test/dap/afterSubtest.': ['guest'],
  'test/dap/arguments.': ['ssh'],
  'test/dap/building.': ['meson', 'ninja-build'],
  'test/dap/debugging.': ['ssh'],
  'test/dap/ownKernel.': ['guest'],
  'test/dap/realIgt.': ['ssh', 'bzip2'],
  'test/dap/runnerArguments.': ['ssh'],
  'test/dap/sshGuest.': ['ssh', 'guest'],
  'test/dap/targets.': ['ssh'],
  'test/dap/virtualMachine.': ['guest'],
  'test/editor/': ['editor', 'examples', 'git'],
  'test/editor/explorer.': ['ssh'],
  'test/editor/notBuilt.': ['meson', 'ninja-build'],
  'test/editor/virtualMachine.': ['guest'],
  'test/lsp/': ['git'],
  'test/package/commandLine.': ['examples', 'git', 'clangd', 'neovim'],
  'test/package/vsix.': ['editor', 'examples'],
  'test/unit/engine/checks/buildOutcome.': ['python3'],
  'test/unit/engine/code/': ['gcc'],
  'test/unit/runner/surface.': ['bzip2'],
};

async function prepareEditor() {
  // It imports npm packages that may only just have been installed.
  const { prepareEditor } = await import('../../test/editor/harness/prepare.mjs');
  await prepareEditor();
}

const GROUPS = {
  examples: { packages: packagesFor.examples },
  ssh: { packages: ['openssh-client', 'rsync', 'sudo'], obtain: unpackSshd },
  guest: { packages: packagesFor.virtualMachine, obtain: downloadStockKernel },
  editor: { packages: [], obtain: prepareEditor },
};

/** `files` are relative to the project's root. */
export function needsOf(files) {
  const apply = Object.entries(NEEDS).filter(([start]) => files.some((file) => file.startsWith(start)));
  return [...new Set(apply.flatMap(([, needs]) => needs))];
}

export async function obtain(needs) {
  const groups = needs.map((need) => GROUPS[need] ?? { packages: [need] });
  installSystemPackages(groups.flatMap(({ packages }) => packages));
  for (const group of groups) await group.obtain?.();
}
