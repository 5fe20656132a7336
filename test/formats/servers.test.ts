// What particular programs write around their records.
import { expect, test } from 'vitest';
import { line, summaryOf, warningCodes } from '../support/logs.js';

const TINY = { sliceBytes: 30, blockBytes: 16 };

test('a request that Caddy also logs as an error counts once', async () => {
  const entry = (logger) =>
    `${JSON.stringify({ level: 'error', ts: 1774188605.1, logger, msg: 'x', request: { method: 'GET', uri: '/a' }, duration: 0.25, status: 502 })}\n`;
  expect(await summaryOf(entry('http.log.error.log0') + entry('http.log.access.log0'))).toMatchObject({
    statuses: [{ status: 502, count: 1 }],
    filtered_lines: 1,
  });
});

test("a request that a Heroku application logs besides the router's line counts once", async () => {
  const time = '2026-03-22T14:10:05.120000+00:00';
  const router = `${time} heroku[router]: at=info method=GET path="/a" fwd="192.0.2.9" dyno=web.1 service=5ms status=200\n`;
  expect(await summaryOf(`${time} app[web.1]: ${line()}${router}`)).toMatchObject({
    clients: { top: [{ client: '192.0.2.9', count: 1 }] },
    filtered_lines: 1,
    rejected_lines: 0,
  });
});

test("in Apache's ssl_request_log the last number is the size, even where it could be a status", async () => {
  const log = ['512', '404', '-', '12345']
    .map(
      (size) => `[22/Mar/2026:14:10:05 +0000] 198.51.100.7 TLSv1.3 TLS_AES_256_GCM_SHA384 "GET / HTTP/1.1" ${size}\n`,
    )
    .join('');
  expect(await summaryOf(log)).toMatchObject({ requests_total: 4, bytes_sent: 13_261, statuses: null });
});

test("a guessed layout takes a status's phrase of any length", async () => {
  const answers = ['200 OK', '404 Not Found', '404 Not Found', '500 Internal Server Error'];
  const log = answers.map((answer) => `INFO:     192.0.2.1:5012 - "GET /a HTTP/1.1" ${answer}\n`).join('');
  expect(await summaryOf(log)).toMatchObject({ matched_lines: 4 });
});

test.each(['default', 'lenient'])("combined lines are found among a logger's messages (%s)", async (profile) => {
  const head = '2026-03-22 14:10:05,120 INFO shop.web:';
  const summary = await summaryOf(`${head} Listening\n${`${head} ${line()}`.repeat(3)}`, { profile });
  expect(summary).toMatchObject({
    clients: { top: [{ client: '192.0.2.1', count: 3 }] },
    filtered_lines: 1,
    rejected_lines: 0,
  });
});

test('a unit may stand apart from its number after a combined line', async () => {
  const summary = await summaryOf(line({ agent: 'curl/8.5.0', tail: '- 12.500 ms' }));
  expect(summary).toMatchObject({ latency_ms: { mean: 12.5 }, warnings: [] });
});

test.each([
  'method=GET path=/a controller=Pay action=show status=200 duration=0.25',
  '{"RequestMethod":"GET","RequestPath":"/a","StatusCode":200,"Elapsed":0.25}',
  '{"method":"GET","uri":"/a","status":200,"latency":250000,"latency_human":"250µs"}',
])('a known writer fixes the unit of its latency: %s', async (record) => {
  expect(await summaryOf(`${record}\n`)).toMatchObject({ latency_ms: { mean: 0.25 }, warnings: [] });
});

test('a pasted format takes the empty name of an unnamed server', async () => {
  const log_format = '$remote_addr $server_name "$request" $status';
  expect(await summaryOf('192.0.2.1  "GET /a HTTP/1.1" 200\n', { log_format })).toMatchObject({ matched_lines: 1 });
});

test.each([
  '14:10:05.120 [main] ERROR shop.pay - Payment 7 failed',
  '[14:10:05 ERR] Payment 7 failed',
  '2:10PM ERR Payment 7 failed',
  'fail: Shop.Pay[0]\n      Payment 7 failed',
])('a console line without a date is an event without a time: %s', async (event) => {
  expect(await summaryOf(`${event}\n`.repeat(3), {}, TINY)).toMatchObject({
    time_range: null,
    messages: { top: [{ message: 'Payment <n> failed', level: 'error', count: 3 }] },
  });
});

test("PostgreSQL's statement belongs to the error above it", async () => {
  const head = '2026-03-22 14:10:05.120 UTC [812] app@shop';
  const log = `${head} ERROR:  division by zero\n${head} STATEMENT:  select 1/0`;
  expect(await summaryOf(`${log}\n`, {}, TINY)).toMatchObject({ matched_lines: 1, last_errors: [{ text: log }] });
});

test("Spark's year-first date is a guess that date_order overrules", async () => {
  const log = '26/03/22 14:10:05 INFO Executor: done\n';
  expect(warningCodes(await summaryOf(log))).toContain('year_first_guessed');
  expect(await summaryOf(log, { date_order: 'dmy', timezone: 'UTC' })).toMatchObject({
    time_range: { earliest: '2022-03-26T14:10:05Z' },
    warnings: [],
  });
});

test('a line with no-break spaces is an event of its own', async () => {
  const event = '2026-03-22 14:10:05 ERROR Payment failed\n';
  expect(await summaryOf(event + event.replaceAll(' ', '\u00a0'))).toMatchObject({ matched_lines: 2 });
});

test('a unit is read from full-width brackets', async () => {
  expect(await summaryOf('URL,Duration（s）\n/a,2\n')).toMatchObject({ latency_ms: { mean: 2000 } });
});

test('a very long field name takes linear time', async () => {
  const log = `#Fields: cs-uri-stem sc-status ${'['.repeat(200_000)}\n/a 200 -\n`;
  expect(await summaryOf(log)).toMatchObject({ matched_lines: 1 });
});
