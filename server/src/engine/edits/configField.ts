import { membersOf, parseJson } from '../testplan/json';
import { type Edit, insert } from '../text/edit';
import { endOfLine, lineStart } from '../text/lines';
import type { Source } from '../text/source';
import { BLANK } from './style';

/** Adds a top-level field to a config, indented as its neighbours are. */
export function addConfigField({ path, text }: Source, name: string): Edit[] {
  const fields = membersOf(parseJson(text).root).get('fields');
  if (fields?.value.type !== 'object') return [];
  const indentAt = (offset: number): string => /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))![0];
  const step = indentAt(fields.key.offset) || '    ';
  const last = fields.value.children?.at(-1);
  const newline = endOfLine(text) + (last ? indentAt(last.offset) : step + step);
  const body = JSON.stringify({ _properties_: { description: BLANK } }, null, step).replaceAll('\n', newline);
  const at = last ? last.offset + last.length : fields.value.offset + 1;
  return [{ ...insert(at, `${last ? ',' : ''}${newline}${JSON.stringify(name)}: ${body}`), path }];
}
