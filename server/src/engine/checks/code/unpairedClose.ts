import { argumentsOf, type Body, type Call, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import {
  type Assignment,
  assignmentsTo,
  isParameter,
  reachingAssignments,
  runsBefore,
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
  summary: 'An Xe device is closed with plain `close()`',
  explanation:
    '`close()` is called on a descriptor from `drm_open_driver*()` or `drm_reopen_driver()` that can be of an Xe ' +
    'device. The library caches such a device, and a later descriptor with the same number would inherit that. ' +
    '`drm_close_driver()` drops it. Other drivers, a `close()` beside `xe_device_put()`, a signal handler and a ' +
    'tree from before `drm_close_driver()` are not judged.',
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
    const openers = openersFor(functions, call);
    if (!call.body.isWritten(call.at) || !openers.some((opener) => mayOpenXe(functions, opener))) return [];
    if (isReleased(functions, call)) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} closes a descriptor from ${openers[0].name}().`,
      advice: 'Use drm_close_driver(), which also drops what the library keeps about the device.',
      fixes: () => [
        { title: 'Change to drm_close_driver', edits: [replace(call.body.span(call.at), 'drm_close_driver')] },
      ],
    };
  });
}

/** The calls that opened the first argument of another. Empty unless all open a DRM device. */
function openersFor(functions: Functions, call: Call): Call[] {
  const openers = assignmentsFor(functions, call)
    .filter(({ constant }) => !constant)
    .map((assignment) => assignment.call);
  return openers.every((opener): opener is Call => OPENS.test(opener?.name ?? '')) ? openers : [];
}

function mayOpenXe(functions: Functions, opener: Call): boolean {
  const isFirst = ({ name }: Call): boolean => /^(?:__)?drm_open_driver/.test(name);
  if (isFirst(opener)) return asksForXe(opener);
  // A reopened device is of the same driver. Where that came from a caller, the whole file has to agree.
  const originals = openersFor(functions, opener).filter(isFirst);
  const all = originals.length ? originals : functions.calls.filter(isFirst);
  return all.length > 0 && all.every(asksForXe);
}

function asksForXe({ body, at, end }: Call): boolean {
  const drivers = Array.from({ length: end - at }, (_, nth) => body.text(at + nth)).join(' ');
  return /\bDRIVER_(?:XE|ANY)\b/.test(drivers) && !/~.*\bDRIVER_XE\b/.test(drivers);
}

/** Whether the device is dropped from the cache in another way, or the variable may hold something else by now. */
function isReleased(functions: Functions, close: Call): boolean {
  const { body } = close;
  const variable = variableAt(body, argumentsOf(close)[0])!;
  const writes = assignmentsTo(body, variable).map(({ at }) => at);
  const from = writes.findLast((at) => at < close.at) ?? -1;
  const to = writes.find((at) => at > close.at) ?? body.count;
  // A handler may not call the library, and at exit the cache no longer matters.
  const isHandler = (user: Body): boolean => usesOf(user, [body.name]).some((at) => !user.is(at + 1, '('));
  if (from < 0 && functions.bodies.some(isHandler)) return true;

  const putters = functions.withCallers(functions.callsOf('xe_device_put'));
  return body.calls.some((call) => {
    if (call.at < from || call.at > to) return false;
    const passed = argumentsOf(call).map((argument) => variableAt(body, argument)?.join(''));
    const isPassed = passed.includes(variable.join(''));
    if (call.name === 'xe_device_put') return isPassed;
    if (call.at > close.at) return false;
    if (call.name.endsWith('drm_close_driver')) return isPassed && runsBefore(body, call.at, close.at);
    const fillsArray =
      variable[1] === '[' && passed.includes(variable[0]) && !/^(?:sizeof|ARRAY_SIZE)$/.test(call.name);
    return fillsArray || (putters.has(call.name) && runsBefore(body, call.at, close.at));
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
