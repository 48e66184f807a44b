// What IGT's script says about a file while it reads it, and what stops it.
import { expandAll } from './expansion';
import { effectiveFields, type FileDoc } from './model';
import { REFERENCE } from './wildcards';
import type { Source } from '../text/source';
import { quote } from '../../../../common/src/words';

export interface Obstacle {
  offset: number;
  reason: string;
}

/** The first thing on which the script would exit or crash. */
export function obstacleIn(source: Source, doc: FileDoc): Obstacle | undefined {
  const found: Obstacle[] = [];
  const add = (offset: number, reason: string): unknown => found.push({ offset, reason });
  if (source.conflicts.length) add(source.conflicts[0].start, 'the file has an unresolved merge conflict');
  for (const { field } of doc.orphans)
    add(field.nameSpan.start, `${quote(field.name)} has no TEST or SUBTEST before it`);
  for (const { line, kind } of doc.complaints) {
    if (kind === 'crash') add(line.offset, `${quote(line.text.trim())} continues no value of the arg list`);
  }
  for (const list of doc.blocks.flatMap((block) => [...block.args.values()])) {
    if (list.early) add(list.headers[0].span.start, `arg[${list.index}] stands before any SUBTEST of its comment`);
  }
  for (const [section, { faults, wildcards }] of expandAll(doc)) {
    if (section.test && !wildcards.length && !faults.length) continue;
    const at = section.tag.span.start;
    const name = quote(section.name);
    if (!section.test) add(at, `SUBTEST ${name} has no TEST before it`);
    for (const fault of faults) {
      if (fault.kind === 'limit') add(at, `${name} is past the limit on the number or length of names`);
      else if (fault.kind === 'missing-arg') add(at, `${name} has no values for arg[${fault.wildcard.index}]`);
      else add(at, `${quote(fault.wildcard.text)} in ${name} cannot be expanded`);
    }
    for (const field of wildcards.length ? effectiveFields(section).values() : []) {
      for (const [text, index] of field.value.includes('arg[') ? field.value.matchAll(REFERENCE) : []) {
        if (Number(index) > wildcards.length) add(field.nameSpan.start, `${name} has no wildcard for ${text}`);
      }
    }
  }
  return found.sort((a, b) => a.offset - b.offset)[0];
}

/** The script prints these on standard output, so they are part of its bytes. */
export function scriptWarnings(source: Source, doc: FileDoc, configPath: string): string[] {
  return doc.complaints.map(({ line, kind }) => {
    const place = `${source.path}:${source.lines.position(line.start).line + 1}`;
    return kind === 'invalid-argument'
      ? `${place}: Warning: invalid argument: ${line.text.replace(/^(@\S+:)\s*/, '$1 ')}`
      : `${place}: Warning: unrecognized line. Need to add field at ${configPath}?\n\t==> ${line.text}`;
  });
}
