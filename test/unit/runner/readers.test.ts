import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseProblem } from '../../../client/src/runner/build/problems';
import { parseJobList } from '../../../client/src/runner/jobs';
import { JsonStringClipper } from '../../../client/src/runner/read/clipJsonStrings';
import { CUT_MARK } from '../../../client/src/runner/read/clippedText';
import { JobReader } from '../../../client/src/runner/read/jobReader';
import { JOB_FILES } from '../../../client/src/runner/read/jobStreams';
import { formatMetadata, parseMetadata } from '../../../client/src/runner/read/metadata';
import { ResultsJsonReader } from '../../../client/src/runner/read/resultsJson';
import { RESULT_WORDS } from '../../../client/src/runner/result';
import { SourceMap } from '../../../client/src/runner/sourceMap';
import { runs } from '../../support/runs';

const RUNS = runs(300, 11);

function packet(type, data, bigEndian = false) {
  const header = Buffer.alloc(20);
  const numbers = [0x49475431, 16 + Buffer.byteLength(data), type];
  numbers.forEach((number, index) => header[bigEndian ? 'writeUInt32BE' : 'writeUInt32LE'](number, 4 * index));
  return Buffer.concat([header, Buffer.from(data)]);
}

function readJob(subtests, ...files) {
  const shown = {};
  const output = (test, _, text) => (shown[test] = (shown[test] ?? '') + text);
  const reader = new JobReader({ binary: 'a', subtests }, { started: () => undefined, output });
  const outcomes = files.flatMap(([file, bytes]) => (reader.push(file, Buffer.from(bytes)), reader.settled()));
  if (!files.some(([file]) => file === 'journal.txt')) reader.push('journal.txt', Buffer.from('exit:0 (0.5s)\n'));
  return { results: [...outcomes, ...reader.finish()].map((outcome) => outcome.result), shown };
}

function readJson(text, known?) {
  const reader = new ResultsJsonReader(known);
  reader.push(Buffer.from(text));
  return reader.end();
}

const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

describe('a job', () => {
  test.each([false, true])('comms is read in any pieces and past damage (big-endian: %s)', (bigEndian) => {
    const parts = [packet(4, 'Basic\0', bigEndian), Buffer.alloc(33), packet(1, '\x01größer\n\0', bigEndian)];
    const comms = Buffer.concat([...parts, packet(5, 'Basic\0SUCCESS\x001.500\0\0', bigEndian)]);
    for (const size of [1, 7, 1000]) {
      const { results, shown } = readJob(['Basic'], ...pieces(comms, size).map((bytes) => ['comms', bytes]));
      expect(results).toEqual([{ test: 'igt@a@Basic', result: 'pass', seconds: 1.5, message: '' }]);
      expect(shown['igt@a@Basic']).toBe('Starting subtest: Basic\ngrößer\nSubtest Basic: SUCCESS (1.500s)\n');
    }
  });

  test('a line without an end is shown once, and does not hide the result', () => {
    const texts = ['Starting subtest: b\n..', '.', 'Subtest b: SUCCESS (0.1s)\n'];
    const { results, shown } = readJob(['b'], ...texts.map((text) => ['out.txt', text]));
    expect(shown['igt@a@b']).toBe(texts.join(''));
    expect(results[0].result).toBe('pass');
  });

  test('a fixture that fails explains every subtest after it, and none before', () => {
    const failure =
      '(a:1) CRITICAL: Test assertion failure function f, file ../tests/a.c:9:\n(a:1) CRITICAL: Failed assertion: fd\n';
    const text = (middle) =>
      `Starting subtest: b\nSubtest b: SUCCESS (0.1s)\n${middle}Subtest c: FAIL (0.0s)\nSubtest d: FAIL (0.0s)\n`;
    const { results } = readJob(['*'], ['out.txt', text('')], ['err.txt', text(failure)]);
    const expected = { result: 'fail', message: 'Failed assertion: fd', location: { path: '../tests/a.c', line: 9 } };
    expect(results).toMatchObject([{ result: 'pass', message: '' }, expected, expected]);
  });

  test('a kernel warning goes to the dynamic subtest that caused it, and to its subtest', () => {
    const dynamic = (name) => `Starting dynamic subtest: ${name}\nDynamic subtest ${name}: SUCCESS (0.1s)\n`;
    const out = `Starting subtest: b\n${dynamic('x')}${dynamic('y')}Subtest b: SUCCESS (0.2s)\n`;
    const starts = ['subtest b', 'dynamic subtest x', 'dynamic subtest y'];
    const dmesg =
      starts.map((what) => `14,1,1000000,-;[IGT] a: starting ${what}\n`).join('') + '3,4,2500000,-;GPU\\x20hang\n';
    const { results } = readJob(['b'], ['dmesg.txt', dmesg], ['out.txt', out], ['err.txt', out]);
    expect(results.map(({ result }) => result)).toEqual(['pass', 'dmesg-warn', 'dmesg-warn']);
    expect(results[1].message).toBe('The kernel logged:\n<3> [2.500000] GPU hang');
  });

  test.each([
    ['exit:0 (0.5s)', 'pass'],
    ['exit:77 (0.5s)', 'skip'],
    ['exit:98 (0.5s)', 'fail'],
    ['exit:112 (0.5s)', 'abort'],
    ['exit:-1 (0.000s)', 'notrun'],
    ['timeout:-3 (0.5s)', 'timeout'],
    ['', 'incomplete'],
  ])('a test without subtests that ends in "%s" is %s', (journal, result) => {
    expect(readJob([], ['journal.txt', journal]).results).toMatchObject([{ test: 'igt@a', result }]);
  });
});

describe('results.json', () => {
  test('names get their letter case back, from the output or the job list', () => {
    const tests = {
      'igt@a@big-s3@pipe-a': { result: 'pass', out: 'Starting dynamic subtest: pipe-A\n', time: { start: 0, end: 2 } },
      'igt@a@big-s3': { result: 'pass', out: 'Starting subtest: big-S3\n' },
      'igt@a@late-s4': { result: 'notrun' },
    };
    const { results } = readJson(JSON.stringify({ tests }), ['igt@a@late-S4']);
    expect(results.map(({ test }) => test)).toEqual(['igt@a@big-S3@pipe-A', 'igt@a@big-S3', 'igt@a@late-S4']);
    expect(results[0].seconds).toBe(2);
  });

  test('bytes that are no UTF-8 cost no result', () => {
    const tests = { 'igt@a@b': { result: 'fail', err: '\xc0\xff' }, 'igt@a@c': { result: 'pass' } };
    const { results, fault } = readJson(Buffer.from(JSON.stringify({ tests }), 'latin1'));
    expect([results.map(({ result }) => result), fault]).toEqual([['fail', 'pass'], undefined]);
  });

  test('a file that is cut short gives what it has, and says so', () => {
    const { results, fault } = readJson('{"tests":{"igt@a":{"result":"pass"},"igt@b":{"res');
    expect(results).toHaveLength(1);
    expect(fault).toBe('It ends too early.');
  });

  test('clipping keeps JSON valid, and each string keeps its beginning and end', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', '"', '\\', '\n', '\x01', 'é', '😀'),
      maxLength: 80,
      size: 'max',
    });
    const property = fc.property(fc.array(text), fc.integer({ min: 1, max: 40 }), (texts, size) => {
      const output = [];
      const clipper = new JsonStringClipper((bytes) => output.push(bytes), 16);
      for (const bytes of pieces(Buffer.from(JSON.stringify(texts)), size)) clipper.push(bytes);
      JSON.parse(Buffer.concat(output).toString()).forEach((clipped, index) => {
        const [head, tail] = clipped.split(CUT_MARK);
        if (tail === undefined) expect(head).toBe(texts[index]);
        else expect(texts[index].startsWith(head) && texts[index].endsWith(tail)).toBe(true);
        expect(Buffer.byteLength(clipped)).toBeLessThan(3 * (16 + 6) + CUT_MARK.length);
      });
    });
    fc.assert(property, RUNS);
  });
});

test('metadata.txt holds any text', () => {
  expect(parseMetadata('name : a\\xahb\\x5chc\n').get('name')).toBe('a\nb\\c');
  const text = fc.string({ unit: fc.constantFrom('\\', 'x', 'a', 'h', '\n', ' : ', '5c') });
  fc.assert(
    fc.property(text, (name) => parseMetadata(formatMetadata({ name })).get('name') === name),
    RUNS,
  );
});

describe('no text makes a reader throw', () => {
  const FRAGMENTS = [
    ...['Starting subtest: ', 'Starting dynamic subtest: ', 'Subtest ', 'Dynamic subtest ', 'b', 'c', '__proto__', '@'],
    ...[
      ': SUCCESS (0.1s)\n',
      ': FAIL (1e9s)\n',
      ': SKIP (.s)\n',
      ': CRASH (0.1s)\n',
      '\n',
      '\0',
      ' ',
      ':',
      '(a:1) CRITICAL: ',
    ],
    ...['Test assertion failure function f, file ', 'Test requirement not met in function f, file ', '../x.c:1:\n'],
    ...[
      '  #0 [f+0x1]\n',
      '  #1 /x.c:2 f()\n',
      '**** DEBUG ****\n',
      'Unknown subtest: b\n',
      'No dynamic tests executed.\n',
    ],
    ...['exit:79 (1s)\n', 'exit:112\n', 'timeout:-3 (1s)\n', '3,1,2,-;', ': starting subtest b\n', 'x.c:1:2: error: '],
    ...[
      'Starting subtest: b\n',
      'Starting dynamic subtest: c\n',
      'Subtest b: SKIP (0.1s)\n',
      'Dynamic subtest c: FAIL (0.1s)\n',
    ],
  ];
  const text = fc
    .array(fc.oneof({ arbitrary: fc.constantFrom(...FRAGMENTS), weight: 8 }, fc.string({ unit: 'binary' })), {
      maxLength: 30,
      size: 'max',
    })
    .map((parts) => parts.join(''));
  const fields = fc.constantFrom('b\0', 'c\0', '\0', 'b\0FAIL\x001\0', 'c\0SKIP\0', 'timeout\0', '\x4f\0\0\0');
  const packets = fc
    .array(fc.tuple(fc.nat(10), fc.oneof(text, fields), fc.boolean()))
    .map((list) => Buffer.concat(list.map((parts) => packet(...parts))));
  const sources = new SourceMap('/nowhere');
  const expectSound = (results) => {
    for (const result of results) {
      expect(RESULT_WORDS).toContain(sources.apply(result).result);
      expect(Number.isNaN(result.seconds)).toBe(false);
      expect(typeof result.message).toBe('string');
    }
  };

  test("a job's files", () => {
    const subtests = fc.constantFrom([], ['b'], ['b@c'], ['b', 'c'], ['*']);
    const file = fc.oneof(
      fc.tuple(fc.constantFrom(...JOB_FILES), fc.oneof(text, fc.uint8Array())),
      fc.tuple(fc.constant('comms'), packets),
    );
    const property = fc.property(subtests, fc.array(file), (names, files) => {
      const { results } = readJob(names, ...files);
      expect(results.length).toBeGreaterThan(0);
      expectSound(results);
    });
    fc.assert(property, RUNS);
  });

  test('results.json', () => {
    const value = fc.oneof(text, fc.jsonValue());
    const result = fc.oneof(fc.constantFrom(...RESULT_WORDS), fc.jsonValue());
    const entry = fc.oneof(
      fc.record({ result, out: value, err: value, dmesg: value, time: fc.jsonValue() }),
      fc.jsonValue(),
    );
    const document = fc.dictionary(text, entry, { maxKeys: 3 }).map((tests) => JSON.stringify({ tests }));
    const property = fc.property(fc.oneof(document, text, fc.json()), fc.nat(), (json, cut) => {
      expectSound(readJson(json).results);
      expectSound(readJson(json.slice(0, cut % (json.length + 1))).results);
    });
    fc.assert(property, RUNS);
  });

  test('results.json gives every entry that has a name and a result, whatever else is in it', () => {
    const value = fc.oneof(text, fc.jsonValue());
    const entry = fc.record({ result: fc.constantFrom(...RESULT_WORDS), out: value, err: value, dmesg: value });
    const name = fc.stringMatching(/^igt@[a-z_]{1,3}(@[\da-z-]{1,3}){0,2}$/);
    const property = fc.property(fc.dictionary(name, entry, { minKeys: 1, maxKeys: 3 }), (tests) => {
      const { results } = readJson(JSON.stringify({ tests }));
      expect(results.map(({ test }) => test.toLowerCase()).sort()).toEqual(Object.keys(tests).sort());
      for (const { test, result, error } of results) {
        if (!error) expect(result).toBe(tests[test.toLowerCase()].result);
      }
      expectSound(results);
    });
    fc.assert(property, RUNS);
  });

  test('job lists, metadata and compiler output', () => {
    const property = fc.property(text, (content) => {
      expect(parseJobList(content).length).toBeLessThanOrEqual(content.split('\n').length);
      expect(parseMetadata(content).size).toBeLessThanOrEqual(content.split('\n').length);
      expect(parseProblem(content)?.column ?? 1).toBeGreaterThan(0);
    });
    fc.assert(property, RUNS);
  });
});
