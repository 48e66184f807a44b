import { RULE_OF } from '../../../server/src/engine/checks/registry';
import { loadBundledParser } from '../../../server/src/engine/engine';
import { openTree } from './openTree';
import { namesStartingWith } from './typedNames';

export const ruleCodes = (): string[] => Object.keys(RULE_OF);

export async function testNamesStartingWith(start: string): Promise<string[]> {
  return namesStartingWith(openTree([], { parser: await loadBundledParser(), onFault: () => undefined }).engine, start);
}
