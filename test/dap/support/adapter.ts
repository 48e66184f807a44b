import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient';
import { onTestFinished } from 'vitest';

export const ADAPTER = resolve('dist/adapter.js');

/** The real adapter in a process of its own, with every event that it has sent. */
export class Adapter extends ProtocolClient {
  events = [];
  process;
  exit;
  launched;
  private wake = [];

  constructor({ script = ADAPTER, ...options } = {}) {
    super();
    this.process = spawn(process.execPath, [script], { stdio: ['pipe', 'pipe', 'inherit'], ...options });
    this.exit = once(this.process, 'exit');
    this.process.stdin.on('error', () => undefined);
    this.connect(this.process.stdout, this.process.stdin);
    onTestFinished(async () => {
      this.process.stdin.end();
      await this.exit;
    });
  }

  emit(name, event) {
    this.events.push(event);
    this.wake.splice(0).forEach((wake) => wake());
    return super.emit(name, event);
  }

  async ask(command, args = {}) {
    return (await this.send(command, args)).body;
  }

  /** `launched` becomes the launch's error message, if it fails. */
  async launch(configuration) {
    await this.ask('initialize', { adapterID: 'igt', pathFormat: 'path', linesStartAt1: true, columnsStartAt1: true });
    this.launched = this.ask('launch', configuration).then(
      () => undefined,
      (error) => error.message,
    );
    return this;
  }

  bodies(name) {
    return this.events.filter((event) => event.event === name).map((event) => event.body);
  }

  /** Fails as soon as the session ends without the condition. */
  async until(condition) {
    while (!condition()) {
      if (this.bodies('terminated').length) throw new Error(`The session ended first:\n${this.output()}`);
      await new Promise((wake) => this.wake.push(wake));
    }
    return condition();
  }

  async event(name, index = 0) {
    await this.until(() => this.bodies(name).length > index);
    return this.bodies(name)[index];
  }

  async ended() {
    await this.event('terminated');
    return this;
  }

  output(test?) {
    const bodies = this.bodies('output').filter((body) => !test || body.test === test);
    return bodies.map((body) => body.output).join('');
  }

  /** Each result as `subtest: word`, in order. */
  get words() {
    return this.bodies('igt/result').map(({ test, result }) => `${test.replace(/^igt@[^@]*@/, '')}: ${result}`);
  }

  result(test) {
    return this.bodies('igt/result').find((result) => result.test === test);
  }

  get summary() {
    return this.bodies('igt/end')[0];
  }

  get exitCode() {
    return this.bodies('exited')[0].exitCode;
  }

  /** The ids that the sample printed after "hanging as" or "waiting as". */
  async testProcesses(count) {
    const ids = () => [...this.output().matchAll(/ing as (\d+)\n/g)].map((match) => Number(match[1]));
    await this.until(() => ids().length >= count);
    return ids();
  }
}

export function start(configuration, options?) {
  return new Adapter(options).launch({ noDebug: true, ...configuration });
}

export async function run(configuration, options?) {
  return (await start(configuration, options)).ended();
}

/** A zombie has ended: nothing may be there to reap it in a container. */
export function isAlive(id) {
  try {
    return existsSync(`/proc/${id}`) && !/\) [ZX] /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
