import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { line, newFolder } from '../support/logs.js';
import { SOON, slowLog } from '../support/processes.js';
import { refusalOf, serverForTest } from '../support/server.js';

const HEAD = '--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n';
const END = '\r\n--b--\r\n';

function beginUpload({ url }, first = HEAD + line()) {
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const upload = request(`${url}/v1/analyses?wait=30`, { method: 'POST', headers }).on('error', () => {});
  onTestFinished(() => upload.destroy());
  upload.flushHeaders();
  upload.write(first);
  const answer = once(upload, 'response').then(async ([response]) => [response.statusCode, await json(response)]);
  answer.catch(() => {});
  return { upload, answer };
}

test('uploads in flight are limited, and one that is cut off frees its place', async () => {
  const server = await serverForTest({ PARSERGO_MAX_UPLOADS: '2' });
  const held = [beginUpload(server), beginUpload(server)];
  await vi.waitUntil(() => server.service.jobs.uploadsInFlight === 2, SOON);
  expect(await refusalOf(server.post())).toMatchObject({ status: 429, message: expect.stringContaining('uploads') });
  held[0].upload.destroy();
  await vi.waitUntil(async () => (await server.post()).status === 202, SOON);
  held[1].upload.end(END);
  expect((await held[1].answer)[0]).toBe(200);
});

test.each(['', '--b\r\nContent-', HEAD + line()])(
  'a sender that stalls after %j gets a 408, and leaves nothing',
  async (first) => {
    const server = await serverForTest({ PARSERGO_IDLE_TIMEOUT: '200ms' });
    expect(await beginUpload(server, first).answer).toMatchObject([408, { code: 'request_timeout' }]);
    expect(server.spooled()).toEqual([]);
  },
);

test('a slow sender that keeps moving is never cut, nor is its long poll', async () => {
  const server = await serverForTest({ PARSERGO_IDLE_TIMEOUT: '500ms' });
  const { upload, answer } = beginUpload(server);
  for (let sent = 0; sent < 30; sent++) upload.write(await sleep(50, line()));
  upload.end(slowLog(200_000) + END);
  expect(await answer).toMatchObject([200, { requests_total: 200_031 }]);
});

test('a client that stops reading its answer is cut off', async () => {
  const server = await serverForTest({ PARSERGO_IDLE_TIMEOUT: '500ms' });
  // Its summary is more than the system's buffers hold.
  const log = Array.from({ length: 40_000 }, (_, index) => line({ path: `/${'x'.repeat(1000)}${index}` })).join('');
  const [response] = await once(
    request(`${server.url}/v1/analyses/${await server.finish(log)}/summary`).end(),
    'response',
  );
  await sleep(3000);
  await expect(json(response)).rejects.toThrow('aborted');
});

test('a job past its time fails, and its thread goes to the next', async () => {
  const server = await serverForTest({ PARSERGO_JOB_TIMEOUT: '1500ms', PARSERGO_THREADS: '1' });
  server.slowDown();
  const late = await refusalOf(server.post(line().repeat(400_000), {}, { query: '?wait=30' }));
  expect(late).toMatchObject({ code: 'analysis_timeout', message: expect.stringContaining('PARSERGO_JOB_TIMEOUT') });
  expect((await server.post(line(), {}, { query: '?wait=30' })).status).toBe(200);
});

test('a client that only polls a view learns that it failed', async () => {
  const server = await serverForTest({ PARSERGO_JOB_TIMEOUT: '1500ms' });
  const id = await server.finish(line().repeat(100_000));
  server.slowDown();
  const poll = async () => (await server.json(`/v1/analyses/${id}/summary?status=200&wait=0`)).code;
  await vi.waitFor(async () => expect(await poll()).toBe('analysis_timeout'), SOON);
});

test('a stopping service is not ready and takes nothing new, but lets an upload end', async () => {
  const server = await serverForTest();
  const { upload, answer } = beginUpload(server);
  await vi.waitUntil(() => server.service.jobs.uploadsInFlight === 1, SOON);
  const stopped = server.stop(30_000);
  expect([(await server.get('/readyz')).status, (await server.post()).status]).toEqual([503, 503]);
  upload.end(END);
  expect(await answer).toMatchObject([200, { requests_total: 1 }]);
  await stopped;
});

test('an upload that outlasts the grace is told so, and leaves nothing', async () => {
  const PARSERGO_DATA_DIR = newFolder();
  const server = await serverForTest({ PARSERGO_DATA_DIR });
  const { answer } = beginUpload(server);
  await vi.waitUntil(() => server.spooled().length > 0, SOON);
  await server.stop(50);
  expect([await answer, server.spooled()]).toMatchObject([[503, { code: 'service_unavailable' }], []]);
});

test.each([
  ['deletion', 'memory'],
  ['deletion', 'folder'],
  ['expiry', 'memory'],
  ['expiry', 'folder'],
])('%s racing with views, in the %s store, gives whole answers or refusals', async (cause, kind) => {
  const server = await serverForTest({
    PARSERGO_RETENTION: cause === 'expiry' ? '300ms' : '',
    PARSERGO_DATA_DIR: kind === 'folder' ? newFolder() : '',
  });
  const gone = cause === 'expiry' ? 410 : 404;
  for (let round = 0; round < 3; round++) {
    const job = `/v1/analyses/${await server.finish(line().repeat(5000))}`;
    const askUntilGone = async (path) => {
      for (let ask = 0; ; ask++) {
        const response = await server.get(`${job}/${path}?status=!${600 + (ask % 300)}`);
        const body = await response.text();
        if (response.status === gone) return;
        expect([response.status, body]).toEqual([200, expect.stringMatching(/5,?000|"lines"/)]);
      }
    };
    const asking = ['summary', 'report.txt', 'lines', 'tables/statuses.csv'].map(askUntilGone);
    if (cause === 'deletion') await sleep(round * 70).then(() => server.get(job, { method: 'DELETE' }));
    await Promise.all(asking);
  }
  await vi.waitFor(() => expect(server.spooled()).toEqual([]), SOON);
});

test('a request that Node cannot parse gets an error of the usual shape', async () => {
  const server = await serverForTest();
  expect(await refusalOf(server.get(`/v1/analyses?contains=${'x'.repeat(17_000)}`))).toMatchObject({
    status: 431,
    code: 'input_too_large',
  });
  expect(await refusalOf(server.get('/v1/analyses', { method: 'UNHEARD' }))).toMatchObject({
    status: 400,
    code: 'invalid_input',
  });
});
