import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { differingFiles } from '../../build/sameBuild';
import { messageOf, RunError } from '../../errors';
import { BOOT_ID, type Host, outputOf } from '../../host/host';
import { LocalFiles } from '../../host/localFiles';
import { connectThroughLogin } from '../../host/login';
import type { TargetSettings } from '../../launch/attributes';
import { type BuildLayout, findLayout, libigtOf } from '../../layout';
import { SILENT } from '../../observer';
import { explainSudo, SUDO_SHELL } from '../sudo/sudoTarget';
import type { LocalSide, Target, Visit } from '../target';
import { copyBuild } from './copy';
import { dropSharedConnection, explainLogin, SSH_ENVIRONMENT, sshCommand, unreachable } from './sshCommand';

const RETRY_MILLISECONDS = 1000;

/** A machine that ssh reaches, with or without sudo there. */
export class SshTarget implements Target {
  readonly kind = 'ssh';
  readonly icon = 'remote';
  readonly sharesFiles = false;
  readonly syncsByDefault = true;
  readonly label: string;
  readonly place: string;
  readonly explanation: string;
  private command?: Promise<string[]>;

  constructor(
    readonly settings: TargetSettings,
    private readonly destination: string,
  ) {
    this.label = settings.sudo ? `${destination} (sudo)` : destination;
    this.place = this.explanation = `${destination} over ssh${settings.sudo ? ', with sudo' : ''}`;
  }

  /** The address cannot tell: an alias may lead back here, and a port on localhost to another machine. */
  async isRootHere(): Promise<boolean> {
    const host = await this.connect({ runId: randomUUID(), paths: [], observer: SILENT });
    try {
      const isHere = (await outputOf(host, 'cat', BOOT_ID)) === readFileSync(BOOT_ID, 'utf8').trim();
      return isHere && (await outputOf(host, 'id', '-u')) === '0';
    } finally {
      await host.close();
    }
  }

  async connect({ runId, signal }: Visit): Promise<Host> {
    const { destination, settings } = this;
    const ssh = await this.ssh();
    // The far command holds no user text, so any login shell can start it.
    const argv = [...ssh, '--', destination, settings.sudo ? SUDO_SHELL.join(' ') : 'sh'];
    const explain = (complaint: string): RunError =>
      explainLogin(destination, complaint) ??
      (settings.sudo ? explainSudo(destination, complaint) : undefined) ??
      unreachable(destination, complaint);
    const onSilence = (): Promise<void> => dropSharedConnection(ssh, destination);
    const login = { argv, env: SSH_ENVIRONMENT, label: settings.name ?? this.label, explain, onSilence };
    return connectThroughLogin(login, runId, signal);
  }

  async reconnect(visit: Visit): Promise<Host | undefined> {
    const seconds = this.settings.autoResume;
    if (!seconds) return undefined;
    const machine = this.settings.name ?? this.destination;
    visit.observer.status(`Lost the connection to ${machine}. Waiting up to ${seconds} s for it to come back.`);
    const waiting = new AbortController();
    const timer = setTimeout(() => waiting.abort(), Math.min(seconds * 1000, 2 ** 31 - 1));
    visit.signal?.addEventListener('abort', () => waiting.abort(), { once: true });
    let reason = '';
    try {
      while (!waiting.signal.aborted) {
        try {
          return await this.connect({ ...visit, signal: waiting.signal });
        } catch (error) {
          if (error instanceof RunError) reason = messageOf(error);
        }
        await sleep(RETRY_MILLISECONDS, undefined, { signal: waiting.signal }).catch(() => undefined);
      }
      throw new RunError('connection-lost', `${machine} did not come back within ${seconds} s. ${reason}`.trim());
    } finally {
      clearTimeout(timer);
      visit.observer.status(undefined);
    }
  }

  async buildDirOn(host: Host, localBuildDir?: string): Promise<string | undefined> {
    const path = this.settings.buildDir ?? (this.settings.copy ? '.cache/igt-testplan/build' : localBuildDir);
    if (path === undefined || posix.isAbsolute(path)) return path;
    return posix.join(await outputOf(host, 'pwd'), path.replace(/^~(\/|$)/, ''));
  }

  async findPrograms(host: Host, local: LocalSide, visit: Visit): Promise<BuildLayout | undefined> {
    const { destination, settings } = this;
    const buildDir = await this.buildDirOn(host, local.buildDir);
    const here = local.buildDir === undefined ? undefined : await findLayout(new LocalFiles(), local.buildDir);
    if (buildDir === undefined || (settings.copy && !here)) return undefined;
    if (settings.copy && here) {
      return copyBuild({ host, ssh: await this.ssh(), destination, buildDir }, here, local, visit);
    }
    const there = await findLayout(host.files, buildDir);
    if (!there) {
      const advice = 'Set the target\'s "buildDir" to IGT\'s build directory there, or set "copy": true.';
      throw new RunError('no-build-dir', `There are no tests in ${buildDir} on ${destination}. ${advice}`);
    }
    const warning = await this.compareBuilds(host, here, there, local.binaries);
    if (warning) visit.observer.warn(`${warning} Set "copy": true in the target to run what you build here.`);
    return there;
  }

  private async compareBuilds(
    host: Host,
    here: BuildLayout | undefined,
    there: BuildLayout,
    binaries: string[],
  ): Promise<string | undefined> {
    const where = this.settings.name ?? this.label;
    if (!here) return `There is no local build, so the binaries on ${where} run as they are.`;
    const pairs = binaries.map((binary) => ({
      here: posix.join(here.testRoot, binary),
      there: posix.join(there.testRoot, binary),
    }));
    const different = await differingFiles(host, [...pairs, { here: libigtOf(here), there: libigtOf(there) }]);
    const names = different.map((path) => posix.relative(here.buildDir, path)).join(', ');
    return names && `On ${where}, these differ from the local build and may be stale: ${names}.`;
  }

  private ssh(): Promise<string[]> {
    return (this.command ??= sshCommand(this.destination, this.settings.sshArgs));
  }
}
