import { argumentsOf, type Call, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import {
  type Assignment,
  assignmentsTo,
  isParameter,
  reachingAssignments,
  usesOf,
  variableAt,
} from '../../code/view/variables';
import { replace } from '../../text/edit';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unpairedClose = defineRule({
  code: 'unpaired-close',
  severity: 'information',
  summary: 'A DRM device is closed with plain `close()`',
  explanation:
    '`close()` is called on a descriptor from `drm_open_driver*()` or `drm_reopen_driver()`. Only ' +
    '`drm_close_driver()` also drops what the library keeps about the device, which a later descriptor with the ' +
    'same number would inherit. A tree from before that function is not judged.',
  example: {
    language: 'c',
    text: `
static void probe(void)
{
	int fd = drm_open_driver(DRIVER_XE);

	close(fd);
}`,
  },
  fix: 'call `drm_close_driver()`.',
  checkCode,
});

const OPENS = /^drm_(?:open_driver|reopen_driver$)/;

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  if (functions.declares('drm_open_driver') && !functions.declares('drm_close_driver')) return [];
  return functions.callsOf('close').flatMap((call) => {
    const openers = assignmentsFor(functions, call)
      .filter(({ constant }) => !constant)
      .map((assignment) => assignment.call?.name ?? '');
    if (!openers.length || !openers.every((name) => OPENS.test(name)) || !call.body.isWritten(call.at)) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} closes a descriptor from ${openers[0]}().`,
      advice: 'Use drm_close_driver(), which also drops what the library keeps about the device.',
      fixes: () => [
        { title: 'Change to drm_close_driver', edits: [replace(call.body.span(call.at), 'drm_close_driver')] },
      ],
    };
  });
}

function assignmentsFor(functions: Functions, call: Call): Assignment[] {
  const { body } = call;
  const [argument] = argumentsOf(call);
  const variable = argument && variableAt(body, argument);
  if (!variable) return [];
  const local = reachingAssignments(body, variable, call.at);
  if (local.length || !functions.declares(variable[0])) return local;
  // A variable of the file may be opened in any function that has none of its own by that name.
  const users = functions.bodies.filter(
    (each) => !isParameter(each, variable[0]) && !usesOf(each, [variable[0]]).some((at) => each.is(at - 1, 'int')),
  );
  return users.includes(body) ? users.flatMap((each) => assignmentsTo(each, variable)) : [];
}
