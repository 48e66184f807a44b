import { stripVTControlCharacters } from 'node:util';
import type { BuildProblem } from '../observer';

const COMPILER = /^(.+?):(\d+):(?:(\d+):)? (?:fatal )?(error|warning|ERROR): (.*)/;
const LINKER = /^(?:\S*ld[.\w]*: )?(.+?):(\d+):(?:\(\S+\):)? ((?:undefined reference to|multiple definition of) .*)/;

/** Reads a line from gcc, clang, ld or meson. The path is as they printed it. */
export function parseProblem(rawLine: string): BuildProblem | undefined {
  const line = stripVTControlCharacters(rawLine);
  const compiler = COMPILER.exec(line);
  if (compiler) {
    const [, path, row, column, severity, message] = compiler;
    const position = { path, line: Number(row), column: Number(column) || 1 };
    return { ...position, severity: severity === 'warning' ? 'warning' : 'error', message };
  }
  const linker = LINKER.exec(line);
  return linker
    ? { path: linker[1], line: Number(linker[2]), column: 1, severity: 'error', message: linker[3] }
    : undefined;
}
