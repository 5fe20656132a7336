import { describe, expect, test } from 'vitest';
import { FIREFOX, line, lines, summaryOf, warningCodes } from '../support/logs.js';

/** What became of one line, read beside a good one. */
async function fateOf(text, options = {}) {
  const summary = await summaryOf(line({ path: '/good' }) + text, { format: 'combined', ...options });
  const own = summary.ranked_requests.find(({ path }) => path !== '/good');
  return summary.rejections[0]?.reason ?? summary.filtered[0]?.reason ?? `${own.method} ${own.path}`;
}

describe('the grammar', () => {
  test.each([
    ['runs of tabs and spaces', 'h \t-  - \f[22/Mar/2026:15:32:01 +0000]  "GET\t/a  HTTP/1.1"\t200 \t-\n', 'GET /a'],
    ['a no-break space, which is no gap', line({ path: '/a\u00a0b' }), 'GET /a\u00a0b'],
    ['a vertical tab, which is no gap', line({ path: '/a\vb' }), 'GET /a\vb'],
    ['a quote in the target', line({ path: '/a"b' }), 'GET /a"b'],
    ['anything after the size', line({ bytes: '12kB "unclosed' }), 'GET /a'],
    ['a month in any case', line({ time: '29/fEB/2024:00:00:00 -0330' }), 'GET /a'],
    ['a fraction of a second, as Go takes', line({ time: '22/Mar/2026:15:32:01.250 +0000' }), 'GET /a'],
    ['a leap day of a century that has none', line({ time: '29/Feb/2100:00:00:00 +0000' }), 'invalid_time'],
    ['the 31st of a short month', line({ time: '31/Sep/2026:00:00:00 +0000' }), 'invalid_time'],
    ['a leap second', line({ time: '31/Dec/2016:23:59:60 +0000' }), 'invalid_time'],
    ['a time with no zone', line({ time: '22/Mar/2026:15:32:01' }), 'invalid_time'],
    ['two words', line({ request: 'GET /a' }), 'irregular_request'],
    ['no size', line({ bytes: '' }), 'unrecognized'],
    ['a status past 64 bits', line({ status: '9223372036854775808' }), 'unrecognized'],
    ['only whitespace', ' \t\r\n', 'blank_line'],
    ['a health path', line({ path: '/_health/db' }), 'health_check'],
    ['a health path with a query', line({ path: '/ping?x' }), 'GET /ping?x'],
    ['a longer name than a health path', line({ path: '/pingback' }), 'GET /pingback'],
  ])('%s', async (_, text, fate) => expect(await fateOf(text)).toBe(fate));

  test.each([
    [line({ request: '-' }), '- -'],
    [line({ request: '' }), '- -'],
    [line({ request: '\\x16\\x03\\x01' }), '- \\x16\\x03\\x01'],
    [line({ request: 'GET /old' }), 'GET /old'],
    [line({ request: 'GET /two words HTTP/1.1' }), 'GET /two words'],
    [line({ request: 'GET /a\\" 1 2 b HTTP/1.1' }), 'GET /a\\" 1 2 b'],
    [line().replace('- -', '- Ada Lovelace'), 'GET /a'],
  ])('the lenient profile counts %j', async (text, fate) => {
    expect(await fateOf(text, { profile: 'lenient' })).toBe(fate);
    expect(await fateOf(text)).toBe('irregular_request');
  });

  test('a size past 64 bits is 0, and large ones add up exactly', async () => {
    expect((await summaryOf(lines({ bytes: '9223372036854775808' }, { bytes: 7 }))).bytes_sent).toBe(7);
    expect((await summaryOf(lines({ bytes: 2 ** 52 }, { bytes: 3 }))).bytes_sent).toBe(2 ** 52 + 3);
  });

  test('lines built to make a regex backtrack are rejected like any other', async () => {
    const head = 'h - - [22/Mar/2026:15:32:01 +0000] "';
    const hard = [
      `a b ${' '.repeat(900_000)}x`,
      `a b c${' [22/'.repeat(150_000)}`,
      head.repeat(25_000),
      head + '" 1'.repeat(300_000),
      head + '\\'.repeat(900_000),
    ];
    const summary = await summaryOf(`${line()}${hard.join('\n')}\n`, { format: 'combined', profile: 'lenient' });
    expect(summary.rejected_lines).toBe(hard.length);
  });

  test('a client loses its port, but an IPv6 address not its last group', async () => {
    const clients = ['192.0.2.1:443', '192.0.2.1', '[2001:db8::1]:443', '2001:db8::1', '::1'];
    const { top } = (await summaryOf(lines(...clients.map((client) => ({ client }))))).clients;
    expect(top.map(({ client, count }) => [client, count])).toEqual([
      ['192.0.2.1', 2],
      ['2001:db8::1', 2],
      ['::1', 1],
    ]);
  });
});

describe('the tail', () => {
  test.each([
    ['rt=0.123', 123, []],
    ['uct="0.001" urt="9.000" rt=0.123', 123, []],
    ['request_time="1.5"', 1500, []],
    ['rt=250us', 0.25, []],
    ['duration_ms=40', 40, []],
    ['"10.0.0.1" 12ms', 12, []],
    ['0.25', 250, ['latency_guessed']],
    ['0.250 0.249 .', 250, ['latency_guessed']],
    ['"203.0.113.1" 0.250 -', 250, ['latency_guessed']],
    ['rt=- urt=0.500', null, []],
    ['-', null, []],
    ['"2.75"', null, []],
    ['1774188005.250', null, []],
    ['[TLSv1.3] 443', null, ['latency_unit_unknown']],
    ['rt=42743', null, ['latency_unit_unknown']],
  ])('%s', async (tail, ms, warnings) => {
    const summary = await summaryOf(line({ agent: 'probe rt=9.000 \\"x\\"', tail }));
    expect([summary.latency_ms?.max ?? null, warningCodes(summary)]).toEqual([ms, warnings]);
  });

  test('a dash is no value rather than zero, and whole seconds count beside decimal ones', async () => {
    const { latency_ms } = await summaryOf(lines({ tail: 'rt=0.5' }, { tail: 'rt=-' }, { tail: 'rt=2' }));
    expect(latency_ms).toMatchObject({ count: 2, mean: 1250 });
  });

  test('client_from=forwarded takes the first forwarded address, and else the peer', async () => {
    const tails = ['"203.0.113.7, 10.0.0.2"', 'xff="unknown, 203.0.113.7:51"', '"-"', '"shop.example.com"'];
    const log = lines(...tails.map((tail) => ({ agent: FIREFOX, tail })));
    expect((await summaryOf(log, { client_from: 'forwarded' })).clients.top).toMatchObject([
      { client: '192.0.2.1', count: 2 },
      { client: '203.0.113.7', count: 2 },
    ]);
    expect((await summaryOf(log)).clients.distinct).toBe(1);
    expect(warningCodes(await summaryOf(line(), { client_from: 'forwarded' }))).toEqual(['no_forwarded_address']);
  });
});
