import { expect, test } from 'vitest';
import { line, summaryOf, warningCodes } from '../support/logs.js';

const jsonLines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const request = { time: '2026-03-22T14:10:05Z', method: 'GET', path: '/a', status: 200 };

test.each([
  '2026-03-22T15:10:05.5+01:00',
  '2026-03-22 14:10:05,123',
  '2026/03/22 14:10:05',
  '2026-03-22 15:10:05 +0100 CET',
  '20260322T141005Z',
  '22/Mar/2026:09:10:05 -0500',
  '22.03.2026 14:10:05',
  '22/03/26 14:10:05',
  '3/22/2026 2:10:05 PM',
  'Sun, 22 Mar 2026 14:10:05 GMT',
  'Sun Mar 22 07:10:05 PDT 2026',
  'Mar 22, 2026 @ 14:10:05.000',
  1774188605,
  '1774188605.999',
  1774188605000,
  '1774188605000000000',
  46103.59033565,
])('the time %s', async (time) => {
  expect((await summaryOf(jsonLines({ ...request, time }))).time_range.earliest).toBe('2026-03-22T14:10:05Z');
});

test.each([
  [{ duration: '1m2.5s' }, 62_500, []],
  [{ duration: '00:00:01.250' }, 1250, []],
  [{ latency: '12 ms' }, 12, []],
  [{ elapsedMillis: 40 }, 40, []],
  [{ latency_seconds: 2.5e-7 * 100 }, 0.025, []],
  [{ request_time: '0.250' }, 250, []],
  [{ request_time: 250 }, 250, ['latency_unit_guessed']],
  [{ duration: 0.25 }, 250, ['latency_unit_guessed']],
])('the duration %j', async (fields, ms, warnings) => {
  const summary = await summaryOf(jsonLines({ ...request, ...fields }));
  expect([summary.latency_ms.max, warningCodes(summary)]).toEqual([ms, warnings]);
});

const SPLUNK =
  '_time,Service,ResponseTime,source,_raw\n2026-03-22T10:00:01Z,Login,120,perf,"a ""b"",\nc"\n2026-03-22T10:00:02Z,Login,80,perf,x\n2026-03-22T10:00:03Z,Search,900,batch,x\n';

test('a table of service and response time gives the mean by service', async () => {
  const summary = await summaryOf(SPLUNK);
  expect(summary.routes.slowest).toMatchObject([{ route: 'Search' }, { route: 'Login', latency_ms: { mean: 100 } }]);
  expect(summary).toMatchObject({
    statuses: null,
    clients: null,
    filtered: [
      { reason: 'header', count: 1 },
      { reason: 'continuation', count: 1 },
    ],
  });
  expect(summary.warnings).toMatchObject([{ message: expect.stringContaining('field_map=latency=ResponseTime:ms') }]);
  expect(await summaryOf(SPLUNK, { field_map: 'latency=responsetime:s' })).toMatchObject({
    latency_ms: { max: 900_000 },
    warnings: [],
  });
});

test.each([
  [['source=perf'], 2],
  [['source=perf', 'source=batch'], 3],
  [['source=perf', 'service=Search'], 0],
  [['!source=perf'], 1],
  [['_raw=a "b"*'], 1],
])('where=%j counts %i', async (where, count) =>
  expect((await summaryOf(SPLUNK, { where })).matched_lines).toBe(count),
);

test('fields with unusual names fail with those names, and field_map settles it', async () => {
  const text = jsonLines({ wann: '2026-03-22T14:10:05Z', ding: { was: 'Login' }, wielange: 3 });
  await expect(summaryOf(text)).rejects.toThrow(/wann, ding\.was, wielange.*field_map/s);
  const summary = await summaryOf(text, { field_map: 'time=wann,path=ding.was,latency=wielange:s,status=Code' });
  expect([summary.routes.top[0].route, summary.latency_ms.max, warningCodes(summary)]).toEqual([
    'Login',
    3000,
    ['field_map_unmatched'],
  ]);
});

test.each([
  [';', '1.234,5', 1234.5, []],
  [',', '"1,234.5"', 1234.5, []],
  [',', '"1,234"', 1234, ['decimal_mark_guessed']],
  [';', '1,234', 1.234, ['decimal_mark_guessed']],
])('between %s the number %s', async (delimiter, number, ms, warnings) => {
  const summary = await summaryOf(
    `${['url', 'status', 'duration_ms'].join(delimiter)}\n${['/a', 200, number].join(delimiter)}\n`,
  );
  expect([summary.latency_ms.max, warningCodes(summary)]).toEqual([ms, warnings]);
});

test('rows that are short, long or never closed are rejected, and the rest are read', async () => {
  const summary = await summaryOf(
    'url,status,bytes\n/a,200,1\n/b,200\n/c,d,200,1\n"/e,200,1\n/f,200,1\nurl,status,bytes\n,,\n',
  );
  expect(summary.ranked_requests.map(({ path }) => path)).toEqual(['/a', '/f']);
  expect(summary).toMatchObject({ filtered_lines: 2, rejected_lines: 4 });
});

test('a later date proves the order of earlier ones; with no proof it is a warning', async () => {
  const table = (...dates) => `time,url,status\n${dates.map((date) => `${date} 10:00:00 UTC,/a,200\n`).join('')}`;
  expect(await summaryOf(table('01/02/2026', '13/02/2026'))).toMatchObject({
    time_range: { earliest: '2026-02-01T10:00:00Z' },
    warnings: [],
  });
  expect(warningCodes(await summaryOf(table('01/02/2026')))).toEqual(['date_order_guessed']);
  expect(await summaryOf(table('01/02/2026'), { date_order: 'dmy' })).toMatchObject({
    time_range: { earliest: '2026-02-01T10:00:00Z' },
    warnings: [],
  });
});

test.each([
  ['26/03/22', undefined, '2022-03-26', ['year_last_guessed']],
  ['26-03-22', 'dmy', '2022-03-26', []],
  ['26-03-22', 'ymd', '2026-03-22', []],
  ['26-Mar-22', 'ymd', '2026-03-22', []],
  ['22/Mar/2026', 'ymd', '2026-03-22', []],
  ['03/22/26', undefined, '2026-03-22', []],
  ['22.03.99', undefined, '1999-03-22', []],
])('the date %s with date_order %s is %s', async (date, date_order, day, warnings) => {
  const summary = await summaryOf(`time,url,status\n${date} 10:00:00 UTC,/a,200\n`, date_order ? { date_order } : {});
  expect([summary.time_range.earliest, warningCodes(summary)]).toEqual([`${day}T10:00:00Z`, warnings]);
});

test('each element of an array is a line, and one that is cut off is rejected', async () => {
  const text = JSON.stringify([request, 7, { ...request, path: '/],"{\\' }, request], null, 2).slice(0, -20);
  expect(await summaryOf(text)).toMatchObject({
    total_lines: 4,
    matched_lines: 2,
    ranked_requests: [{ path: '/],"{\\' }, { path: '/a' }],
  });
});

test("a server's own messages are filtered, and kind=application reads them", async () => {
  const text = `2026/03/22 14:10:05 [error] 7#7: boom\n${line()}{"level":"warn","time":"2026-03-22T14:10:06Z","msg":"slow"}\n`;
  expect(await summaryOf(text)).toMatchObject({ matched_lines: 1, filtered: [{ reason: 'non_access', count: 2 }] });
  expect(await summaryOf(text, { format: 'combined' })).toMatchObject({ matched_lines: 1, rejected_lines: 2 });
  expect(await summaryOf(text, { kind: 'application' })).toMatchObject({
    levels: [{ level: 'error' }, { level: 'warn' }],
    filtered: [{ reason: 'access_line', count: 1 }],
  });
});

test('an unknown format fails with its first lines, the nearest format and what to paste', async () => {
  await expect(summaryOf('10.0.0.1 - - <yesterday> fetched it\n')).rejects.toThrow(
    /access\.log:1: 10\.0\.0\.1.*nearest format is combined.*\^ expected "\[".*log_format/s,
  );
});

test('detection looks past junk at the head of a file', async () => {
  const summary = await summaryOf('*** banner ***\n'.repeat(5000) + jsonLines(request, request));
  expect(summary).toMatchObject({ matched_lines: 2, rejected_lines: 5000, files: [{ format: 'json' }] });
});

const numbered = (levels, fields = {}) =>
  levels.map((level) => JSON.stringify({ time: '2026-03-22T10:00:00Z', level, message: 'x', ...fields })).join('\n');
const levelNames = ({ levels }) => levels.map(({ level }) => level);

test.each([
  ["Python's, by its fields", { lineno: 7 }, [30, 40], ['error', 'warn'], []],
  ["Python's, by its usual level", {}, [20, 20, 40], ['error', 'info'], ['level_scale_guessed']],
  ["pino's, by its fields", { pid: 7 }, [20, 20, 40], ['warn', 'debug'], []],
  ["pino's, by its usual level", {}, [30, 30, 50], ['error', 'info'], ['level_scale_guessed']],
])('numbered levels are read on the scale that is %s', async (_, fields, levels, expected, warnings) => {
  const summary = await summaryOf(numbered(levels, fields));
  expect(levelNames(summary)).toEqual(expected);
  expect(warningCodes(summary)).toEqual(warnings);
});

test('a level that is written as 40.0 is read', async () => {
  const summary = await summaryOf('time,level,message\n2026-03-22T10:00:00Z,20.0,a\n2026-03-22T10:00:01Z,40.0,b\n');
  expect(levelNames(summary)).toEqual(['error', 'info']);
});

test('field_map settles the scale of numbered levels', async () => {
  const log = numbered([30, 40]);
  expect((await summaryOf(log)).warnings[0].message).toContain('field_map=level=level:pino');
  const python = await summaryOf(log, { field_map: ['level=level:python'] });
  const pino = await summaryOf(numbered([30, 40], { lineno: 7 }), { field_map: ['level=level:pino'] });
  expect([levelNames(python), python.warnings]).toEqual([['error', 'warn'], []]);
  expect([levelNames(pino), pino.warnings]).toEqual([['warn', 'info'], []]);
});

test("a status in a spreadsheet's scientific format is read", async () => {
  const table = 'time,path,status\n2026-03-22T10:00:00Z,/a,2.00E+02\n2026-03-22T10:00:01Z,/a,5.03E+02\n';
  expect((await summaryOf(table)).statuses.map(({ status }) => status)).toEqual([200, 503]);
});
