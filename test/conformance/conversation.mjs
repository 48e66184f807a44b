import { spawn } from 'node:child_process';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { ENVIRONMENT } from '../bench/programs.mjs';

/** A process that answers each line of JSON with some lines. */
export function converse(cwd, program, args) {
  const child = spawn(program, args, { cwd, env: ENVIRONMENT, stdio: ['pipe', 'pipe', 'ignore'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(question, isLast = () => true) {
      child.stdin.write(`${JSON.stringify(question)}\n`);
      const answer = [];
      do {
        const { value, done } = await lines.next();
        if (done) throw new Error(`${basename(args.at(-1))} ended early`);
        answer.push(value);
      } while (!isLast(answer.at(-1)));
      return answer;
    },
    end: () => child.stdin.end(),
  };
}

/** Runs `check` and `list` many times in one process. */
export function startCommands(cwd) {
  const worker = converse(cwd, process.execPath, [join(projectRoot, 'test/conformance/commandWorker.cjs')]);
  return {
    async ask(options) {
      const lines = await worker.ask(options, (line) => line.startsWith('status '));
      const status = lines.pop().slice('status '.length);
      return { status, json: JSON.parse(lines.join('') || '[]') };
    },
    end: worker.end,
  };
}
