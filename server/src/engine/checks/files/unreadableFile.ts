import type { Unreadable } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { isPastLimit } from './limit';

export const unreadableFile = defineRule({
  code: 'unreadable-file',
  severity: 'error',
  summary: 'The file could not be read',
  explanation:
    'A test, config or list cannot be read: for example a link to nothing, or a file without read permission.',
  fixByHand: 'restore the file, or remove the link.',
  checkUnreadable,
});

function checkUnreadable(file: Unreadable): RuleReport[] {
  if (isPastLimit(file)) return [];
  const reason = file.failure === 'missing' ? 'it is a link to nothing, or was just deleted' : file.detail;
  return [{ span: { start: 0, end: 0 }, problem: `This file is not checked: ${reason}.` }];
}
