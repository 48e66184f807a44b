// All that each subtest of one version of a test depends on. Two versions are compared by these facts.
import { getOrSet } from '../../text/collections';
import { BUDGETS, OverBudget } from '../budgets';
import { findMain, type Main, runMain, stuckOrRethrow } from '../interpreter/program';
import { Machine } from '../interpreter/machine';
import type { BuildGuess } from '../source/build';
import type { FileIndex } from '../source/fileIndex';
import type { Text } from '../source/text';
import type { Token } from '../source/tokens';
import { ListingCode } from './listingCode';
import { mentionsIn } from './mentions';
import type { Module } from './module';
import { Variable } from './phrases';
import { Recorder, type SiteVisit } from './recorder';
import { Slices } from './slices';
import { spellText } from './spelling';

export interface Fact {
  /** What it is about, as a reason names it. */
  subject: string;
  text: string;
  /** The functions, macros, types and variables that it uses. */
  names: readonly string[];
  /** Where it is written, if it is one piece of code. */
  tokens?: readonly Token[];
}

export const BODY = 'its body';
const FIXTURE = 'a fixture';
const LISTING = 'the code around the subtests';

export interface Profile {
  /** What runs whichever subtest is asked for. */
  shared: Fact[];
  /** By name, with each unknown piece as `*`. */
  subtests: Map<string, { name: Text; facts: Fact[] }>;
  /** Whether every build lists exactly these names. */
  certain: boolean;
  /** The names of the functions that hold blocks. */
  functions: Set<string>;
}

/** Undefined if the test has no subtests, or its listing cannot be followed. `module` says what its functions use. */
export function profileOf(file: FileIndex, first: BuildGuess, module: Module): Profile | undefined {
  const profile: Profile = { shared: [], subtests: new Map(), certain: true, functions: new Set() };
  try {
    let runs = 0;
    for (let build: BuildGuess | undefined = first; build; build = build.next()) {
      if (++runs > BUDGETS.configurations) throw new OverBudget('too many configurations');
      const recorder = new Recorder(module);
      const machine = new Machine(file, build, recorder);
      const main = findMain(machine.root.unit);
      if (!main || main.simple || runMain(machine, main) || machine.ranDamaged || machine.listing.anyName)
        return undefined;
      const names = new Set(recorder.visits.flatMap(({ name }) => name?.known ?? []));
      profile.certain &&=
        runs === 1 || (names.size === profile.subtests.size && [...names].every((name) => profile.subtests.has(name)));
      addRun(profile, recorder, machine, main);
    }
  } catch (error) {
    stuckOrRethrow(error);
    return undefined;
  }
  return profile.subtests.size ? profile : undefined;
}

function addRun(profile: Profile, { visits, functions }: Recorder, { root }: Machine, { item }: Main): void {
  const globals = new Map<string, Variable | null>();
  const globalNamed = (name: string): Variable | undefined =>
    getOrSet(globals, name, () => {
      const cell = root.variable(name);
      return cell ? new Variable(name, undefined, cell.type.kind === 'array', cell.constant) : null;
    }) ?? undefined;
  const code = new ListingCode(functions, globalNamed);
  const slices = new Slices(code);
  for (const name of functions.keys()) profile.functions.add(name);

  const head = spellText(item.file.text, item.start, item.body);
  const called = [...code.called].filter((name) => !functions.has(name));
  const visited = new Set(visits.map(({ site }) => code.places.get(site.block)));
  profile.shared.push(
    { subject: 'the main macro', text: head.join(' '), names: [...mentionsIn(head)] },
    { subject: LISTING, text: '', names: called },
    { subject: LISTING, ...slices.ofPhrases(code.effects) },
    { subject: FIXTURE, ...slices.ofPhrases(code.fixtures.filter(({ place }) => !visited.has(place))) },
  );

  const control = { subject: LISTING, ...slices.ofPhrases(code.control) };
  const sharing = new Map<object, Fact>();
  const factsOf = ({ site, name, certain, calls, values }: SiteVisit): Fact[] => {
    const subject = name ? BODY : FIXTURE;
    const position = `${site.position} ${code.effectsBefore.get(site.block)}`;
    const place = code.places.get(site.block)!;
    const facts: Fact[] = [
      getOrSet(sharing, site, () => ({ subject, text: site.text, names: site.names, tokens: site.block.bodyTokens })),
      {
        subject: name ? 'what runs before it' : 'the order of the fixtures',
        text: name ? position : `${position} ${site.text}`,
        names: [],
      },
      ...(name
        ? [{ subject: 'the call that makes it', text: calls.map((call) => code.callAt(call)).join('\n'), names: [] }]
        : []),
      ...(certain ? [] : [control]),
    ];
    for (const [access, { text, functions, unknown }] of values.flatMap((valuesOf) => valuesOf())) {
      const value = `${access.text}${name ? '' : ' in a fixture'}`;
      facts.push({ subject: value, text, names: functions });
      const variable = place.find(access.variable);
      const slice = variable && slices.ofVariable(variable, unknown);
      if (slice) facts.push(getOrSet(sharing, slice, () => ({ subject: access.variable, ...slice })));
    }
    return facts;
  };

  for (const visit of visits) {
    const { name, certain } = visit;
    if (!name) profile.shared.push(...factsOf(visit));
    else {
      const key = name.pieces.map(({ text, gap }) => (gap ? '*' : text)).join('');
      getOrSet(profile.subtests, key, () => ({ name, facts: [] })).facts.push(...factsOf(visit));
      profile.certain &&= certain && name.exact;
    }
  }
}
