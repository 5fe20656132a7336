import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSettings } from '../../src/cli/settings.js';
import { FIREFOX, line, newFolder } from '../support/logs.js';
import { slowLog, start } from '../support/processes.js';
import { parsergo, serverForTest } from '../support/server.js';

test('SIGTERM lets a waiting client have its answer, then leaves nothing and exits with 0', async () => {
  const TMPDIR = newFolder();
  const client = await start('serve', { TMPDIR });
  const { location } = await (await client.post(slowLog(200_000))).json();
  const summary = client.json(`${location}/summary?wait=30`);
  await client.get('/healthz');
  const [code, { requests_total }] = await Promise.all([client.stop('SIGTERM'), summary]);
  expect([code, requests_total, readdirSync(TMPDIR)]).toEqual([0, 200_000, []]);
});

// Node aborts the process if a thread is ended in the midst of that, as one may be by a stop or a wrong flag.
test('no thread `require`s an ES module', async () => {
  const service = await start('serve', { NODE_OPTIONS: '--trace-require-module=all --max-old-space-size=512' });
  const id = await service.finish(line({ agent: FIREFOX }), { client: '192.0.2.0/24' });
  expect((await service.get(`/reports/${id}`)).status).toBe(200);
  await service.stop('SIGTERM');
  expect(service.logged.filter(({ msg }) => /loading ES Module/i.test(msg))).toEqual([]);
});

test('an address in use, or an unusable setting of our own, stops the start with its name', async () => {
  const { url } = await serverForTest();
  for (const [name, value] of [
    ['PARSERGO_ADDR', new URL(url).host],
    ['PARSERGO_ADDR', 'nowhere'],
    ['PARSERGO_THREADS', '0'],
    ['PARSERGO_JOB_TIMEOUT', '1d'],
    ['PARSERGO_ALLOWED_HOSTS', 'https://logs.example.com'],
    ['PARSERGO_TOKEN', 'pässword'],
    ['PARSERGO_DATA_DIR', '/dev/null/data'],
    ['PARSERGO_REDIS_URL', 'localhost:6379'],
    ['PARSERGO_REDIS_URL', 'redis://127.0.0.1:1'],
  ]) {
    expect(await parsergo(['serve'], { env: { [name]: value } })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(name),
    });
  }
});

test.each([
  [{}, { host: '127.0.0.1', port: 3120, maxUploadBytes: 10 * 2 ** 30, queueLimit: 16, retentionMs: 86_400_000 }, 0],
  [{ PARSERGO_ADDR: ':80', PARSERGO_RETENTION: '1h30m' }, { host: undefined, port: 80, retentionMs: 5_400_000 }, 0],
  [{ PARSERGO_ADDR: '[::1]:3120', PARSERGO_RETENTION: '.5s250ms' }, { host: '::1', retentionMs: 750 }, 0],
  [
    { PARSERGO_RETENTION: '1d', PARSERGO_QUEUE_LIMIT: '0', PARSERGO_MAX_UPLOAD_BYTES: '1MB' },
    { retentionMs: 86_400_000, queueLimit: 16 },
    3,
  ],
  [{ PARSERGO_TOKEN: ' ' }, { token: undefined }, 1],
  [{ PARSERGO_RETENTION: '1h30' }, { retentionMs: 86_400_000 }, 1],
])('the settings %j', (env, expected, warningCount) => {
  const warnings = [];
  expect(readSettings(env, (message) => warnings.push(message))).toMatchObject(expected);
  expect(warnings).toHaveLength(warningCount);
});
