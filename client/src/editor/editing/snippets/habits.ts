import { dirname } from 'node:path';
import type { BinaryInfo, ConfigInfo } from '../../../../../common/src/protocol';
import type { Habits } from './definitions';
import { fieldChoices, mostUse, readNeighbours } from './neighbours';
import { usualSetup } from './setup';
import { readMandatoryFields } from './tree';

/** The habits of the tests under a new file's configs, or in its folder if it has none. */
export async function habitsAround(
  path: string,
  configs: Pick<ConfigInfo, 'path' | 'fields'>[],
  binaries: Pick<BinaryInfo, 'place' | 'configs'>[],
): Promise<Habits> {
  const paths = configs.map((config) => config.path);
  const tests = binaries.flatMap(({ place, configs: own }) => {
    const isNear =
      place && (paths.length ? own.some((each) => paths.includes(each)) : dirname(place.path) === dirname(path));
    return isNear ? place.path : [];
  });
  const neighbours = await readNeighbours(path, tests);
  const names = [...new Set(configs.flatMap((config) => config.fields))];
  return {
    hasTestplan: configs.length > 0,
    describes: !configs.length || mostUse(neighbours, 'igt_describe'),
    fields: fieldChoices(neighbours, names, await readMandatoryFields(paths)),
    setup: usualSetup(neighbours),
  };
}
