import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { FIREFOX, line, summaryOf, warningCodes } from '../support/logs.js';

const CLEAN = ['/привет', '/b', '/привет'].map((path) => line({ path, agent: FIREFOX })).join('');
const zeros = (length) => '\0'.repeat(length);
const countsOf = ({ total_lines, ranked_requests, clients }) => ({ total_lines, ranked_requests, clients });

test.each([
  ['UTF-16 with a mark', iconv.encode(CLEAN, 'utf-16le', { addBOM: true }), {}, []],
  ['UTF-16 without one', iconv.encode(CLEAN, 'utf-16be'), {}, ['encoding_guessed']],
  ['UTF-32', iconv.encode(CLEAN, 'utf-32le', { addBOM: true }), {}, []],
  ['a named code page', iconv.encode(CLEAN, 'koi8-r'), { encoding: 'KOI8-R' }, []],
  ['lone CRs', CLEAN.replaceAll('\n', '\r'), {}, []],
  ['marks from joined files', CLEAN.replace(/^(?=.)/gm, '\ufeff'), {}, []],
  ['megabytes of zeros before and after', zeros(3_000_001) + CLEAN + zeros(2_000_000), {}, []],
  ['a hole of zeros between lines', CLEAN.replace('\n', zeros(4096)), {}, []],
  ['colour codes', CLEAN.replace(/^\S+/gm, '\x1b[32m$&\x1b[0m').replaceAll(' 200 ', ' \x1b[1;32m200\x1b[m '), {}, []],
  [
    'gzip of UTF-16, in two members',
    Buffer.concat([CLEAN.slice(0, 99), CLEAN.slice(99)].map((part) => gzipSync(iconv.encode(part, 'utf-16le')))),
    {},
    ['encoding_guessed'],
  ],
])("%s gives the clean file's result", async (_, saved, options, warnings) => {
  for (const sizes of [
    {},
    { sliceBytes: Math.ceil(saved.length / 7), blockBytes: Math.min(saved.length >> 3, 99_999) },
  ]) {
    const summary = await summaryOf(saved, options, sizes);
    expect([countsOf(summary), warningCodes(summary)]).toEqual([countsOf(await summaryOf(CLEAN)), warnings]);
  }
});

test("a visitor's colour code stays in the path", async () => {
  expect((await summaryOf(line({ path: '/\x1b[31mred' }))).ranked_requests[0].path).toBe('/\x1b[31mred');
});

test('a folder: each file has its own format, and what is no log is named', async () => {
  const summary = await summaryOf({
    'a.log.gz': gzipSync(line()),
    'b.json': '{"method":"GET","path":"/a","status":200}\n',
    wtmp: Buffer.from(Array.from({ length: 999 }, (_, index) => (index * 7) % 256)),
    README: 'milk\n',
    'empty.gz': gzipSync(''),
  });
  expect(summary.files.map(({ name, format, compression }) => [name, format, compression])).toEqual([
    ['a.log.gz', 'combined', 'gzip'],
    ['b.json', 'json', null],
    ['README', 'unknown', null],
  ]);
  expect(summary.warnings.map(({ code, message }) => `${code} ${/empty\.gz|wtmp|README/.exec(message)}`)).toEqual([
    'empty_file empty.gz',
    'binary_file wtmp',
    'unknown_format README',
  ]);
  expect(summary.input_bytes).toBe(line().length + 42 + 5);
});

test('of a cut-off archive, what could be read is counted, and a warning names it', async () => {
  const whole = gzipSync(Array.from({ length: 5000 }, (_, index) => line({ path: `/${index ** 2}` })).join(''));
  const summary = await summaryOf({ 'cut.gz': whole.subarray(0, whole.length / 2) });
  expect(summary.matched_lines).toBeGreaterThan(2000);
  expect(summary.warnings).toMatchObject([
    { code: 'damaged_file', message: expect.stringMatching(/^cut\.gz is cut off/) },
  ]);
  await expect(summaryOf({ 'cut.gz': whole.subarray(0, 12) })).rejects.toThrow(
    /no valid log lines.*cut\.gz is cut off/s,
  );
});

test.each([
  ['zeros', zeros(20_000_000)],
  ['blank lines, which weigh more', line() + '\n'.repeat(900_000)],
])('a bomb of %s is refused at the limit', async (_, text) => {
  await expect(summaryOf(gzipSync(text), {}, { maxExpandedBytes: 10_000_000 })).rejects.toMatchObject({
    failure: { code: 'input_too_large' },
  });
});
