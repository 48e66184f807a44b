// How the neighbours of a new test open their device and close it again.
import { tally } from './neighbours';

/** C, by line, without indentation. */
export interface Setup {
  /** Beside igt.h, with their quotes. */
  includes: string[];
  declarations: string[];
  opening: string[];
  closing: string[];
}

export const PLAIN_SETUP: Setup = {
  includes: [],
  declarations: ['int fd = -1;'],
  opening: ['fd = drm_open_driver(DRIVER_ANY);'],
  closing: ['drm_close_driver(fd);'],
};

/** A call in a fixture. Each variable is written as its type, as in `‹int› = open(‹struct device *›)`, so that files compare. */
type Step = string;

interface Habits {
  includes: string[];
  opening: Step[];
  closing: Step[];
  /** The name of each type's variable. */
  names: Map<string, string>;
}

const VARIABLE = /(&?)‹([^›]*)›( = )?/g;
const WORD = /"(?:\\.|[^"\\])*"|\b[A-Za-z_][\w.]*/g;
const FD = 'int';
/** No step sets this, so one that has it is never taken. */
const UNKNOWN = '‹?›';

function withoutComments(text: string): string {
  return text.replace(/\/\*[^]*?\*\/|\/\/.*|("(?:\\.|[^"\\\n])*")/g, (_, string = '') => string);
}

/** The statements of each fixture of the main. Only those that IGT's style puts directly in it, at two tabs, always run. */
function fixturesOf(main: string): string[][] {
  return [...main.matchAll(/^\tigt_fixture\b.*\n(?:\t\{\n)?((?:(?:\t\t.*)?\n)*)/gm)].map(([, body]) =>
    [...body.matchAll(/^\t\t((?:[\w.]+ = )?\w+\(.*\));\s*$/gm)].map(([, statement]) => statement),
  );
}

/** The type with which some C declares a name, at the given indentation. */
function typeIn(code: string, indentation: string, name: string): string | undefined {
  const declaration = `^${indentation}(?:static |const )*((?:struct )?\\w+)[ \\t]+(?:[^;(){}\\n]*, )?(\\*?)${name}\\b *[;,=]`;
  const [, type, pointer] = new RegExp(declaration, 'm').exec(code) ?? [];
  return type && `${type}${pointer && ' *'}`;
}

function habitsOf(text: string): Habits {
  const code = withoutComments(text);
  const main = /^(?:int )?igt_main[^]*?^}/m.exec(code)?.[0] ?? '';
  const structs = [...code.matchAll(/^(?:typedef |static )?struct[^;(\n]*\s?\{[^]*?^}.*/gm)].join('\n');
  const names = new Map<string, string>();
  const isOwnStruct = (type: string): boolean => new RegExp(`\\b${type} *[{;]`).test(structs);
  /** What a new test will lack: the file's own functions and macros, and variables of other kinds. */
  const isOwn = (name: string): boolean =>
    new RegExp(`^(?:static [\\w *]*\\b|#define |)${name}\\b|&${name}\\b|\\b${name}(?:\\[| =|;)`, 'm').test(code);
  const spelt = (word: string): string => {
    const path = word.split('.');
    let type = typeIn(main, '\t', path[0]) ?? typeIn(code, '', path[0]);
    // A member of the file's own struct stands for a variable.
    if (type && isOwnStruct(type.replace(' *', ''))) type = path.shift() && path[0] && typeIn(structs, '\t', path[0]);
    const [name, ...members] = path;
    if (!type) return word.includes('.') || isOwn(word) ? UNKNOWN : word;
    if (!names.has(type)) names.set(type, name);
    return names.get(type) === name ? [`‹${type}›`, ...members].join('.') : UNKNOWN;
  };
  const steps = (statements: string[] = []): Step[] => [
    ...new Set(statements.map((each) => each.replace(WORD, (word) => (word[0] === '"' ? word : spelt(word))))),
  ];
  const [first, ...later] = fixturesOf(main);
  // A test without fixtures, or one that leaves the work to a helper, still shows which device it wants.
  const opened = /\bdrm_open_driver\w*\(DRIVER_\w+(?: \| DRIVER_\w+)*\)/.exec(code)?.[0];
  const opening = steps(first);
  return {
    includes: [...new Set([...code.matchAll(/^#include ("[^"\n]+")/gm)].map(([, header]) => header))],
    opening: opened && !opening.some(opensDevice) ? [`‹${FD}› = ${opened}`] : opening,
    closing: steps(later.at(-1)),
    names,
  };
}

/** The types of the variables that a step sets, and of those that it needs. Only a struct is set through its address. */
function variablesOf(step: Step): { sets: string[]; needs: string[] } {
  const all = [...step.matchAll(VARIABLE)];
  const isSet = ([, address, type, assigned]: RegExpExecArray): boolean =>
    Boolean(assigned ? type === FD || type.endsWith('*') : address && /^struct \w+$|^(?!u?int|size)\w+_t$/.test(type));
  return {
    sets: all.filter(isSet).map(([, , type]) => type),
    needs: all.filter((each) => !isSet(each)).map(([, , type]) => type),
  };
}

function opensDevice(step: Step): boolean {
  const { sets, needs } = variablesOf(step);
  return sets.length > 0 && !needs.length && /open|init/.test(step);
}

/** What more than half of some lists have, in their usual order. Of one list alone, only `certain` is a habit. */
function inMost(lists: string[][], certain?: string): string[] {
  const place = (item: string): number => {
    const places = lists.flatMap((list) => (list.includes(item) ? list.indexOf(item) / list.length : []));
    return places.reduce((sum, each) => sum + each) / places.length;
  };
  return tally(lists.flat())
    .flatMap(([item, count]) => (item === certain || (count > 1 && 2 * count > lists.length) ? item : []))
    .sort((a, b) => place(a) - place(b));
}

/** The commonest way to open the device, and what most of the tests that open it so do with it. */
export function usualSetup(neighbours: string[]): Setup {
  const all = neighbours.map(habitsOf);
  const [opener] = tally(all.flatMap(({ opening }) => opening.find(opensDevice) ?? []))[0] ?? [];
  if (!opener) return PLAIN_SETUP;
  const alike = all.filter(({ opening }) => opening.includes(opener));
  const types = new Set<string>();
  const opening = inMost(
    alike.map((each) => each.opening),
    opener,
  ).filter((step) => {
    const { sets, needs } = variablesOf(step);
    const fits = needs.every((type) => types.has(type)) && (step === opener || !step.startsWith(`‹${FD}› =`));
    if (fits) for (const type of sets) types.add(type);
    return fits;
  });
  const closers = alike.map((each) => each.closing).filter((closing) => closing.length);
  const closing = inMost(closers).filter((step) => {
    const { sets, needs } = variablesOf(step);
    const used = [...sets, ...needs];
    return (
      used.length > 0 &&
      used.every((type) => types.has(type)) &&
      !step.includes(' = ') &&
      !/^(close|drm_close_driver)\(‹int›/.test(step)
    );
  });
  const nameOf = (type: string): string =>
    type === FD ? 'fd' : tally(alike.flatMap(({ names }) => names.get(type) ?? []))[0][0];
  const spell = (step: Step): string => `${step.replace(/‹([^›]*)›/g, (_, type) => nameOf(type))};`;
  const declare = (type: string): string =>
    type === FD
      ? PLAIN_SETUP.declarations[0]
      : type.endsWith('*')
        ? `${type}${nameOf(type)} = NULL;`
        : `${type} ${nameOf(type)};`;
  return {
    includes: inMost(alike.map((each) => each.includes)).filter((header) => header !== '"igt.h"'),
    declarations: [...types].map(declare).sort((a, b) => b.length - a.length),
    opening: opening.map(spell),
    closing: [...closing.map(spell), ...(types.has(FD) ? PLAIN_SETUP.closing : [])],
  };
}
