// From the options of one run, as they were typed, to launch attributes.
import { parse } from 'shell-quote';
import { type LaunchArguments, validateLaunch } from '../../runner';
import { messageOf } from '../../runner/errors';

export interface RunOptionTexts {
  repeat: string;
  untilFailure: boolean;
  args: string;
  device: string;
  env: string;
  blocklists: string[];
}

export const NO_OPTIONS: RunOptionTexts = {
  repeat: '',
  untilFailure: false,
  args: '',
  device: '',
  env: '',
  blocklists: [],
};

/** Quotes group words, as in a shell. Nothing is expanded. */
function wordsIn(text: string): string[] {
  return parse(text, (name) => `$${name}`).map((word) => {
    if (typeof word === 'string') return word;
    if ('pattern' in word) return word.pattern;
    throw new Error(`Put quotes around text that holds ${'op' in word ? word.op : '#'}.`);
  });
}

function variableIn(word: string): [name: string, value: string] {
  const at = word.indexOf('=');
  if (at < 1) throw new Error(`Write NAME=VALUE, not ${word}.`);
  return [word.slice(0, at), word.slice(at + 1)];
}

/** The options add to the setting `igt.launch`, which is given as `stored`. */
export function attributesOf(texts: RunOptionTexts, stored: LaunchArguments): LaunchArguments {
  const variables = [...wordsIn(texts.env).map(variableIn), ...(texts.device ? [['IGT_DEVICE', texts.device]] : [])];
  return {
    repeat: texts.repeat.trim() ? Number(texts.repeat) : undefined,
    untilFailure: texts.untilFailure,
    args: [stored.args ?? [], wordsIn(texts.args)].flat(),
    env: { ...stored.env, ...Object.fromEntries(variables) },
    blocklists: [stored.blocklists ?? [], texts.blocklists].flat(),
  };
}

/** Why a run would refuse them. */
export function faultIn(texts: RunOptionTexts): string | undefined {
  try {
    validateLaunch({ tests: ['igt@any'], ...attributesOf(texts, {}) });
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
