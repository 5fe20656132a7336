import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { line } from '../support/logs.js';
import { untilState } from '../support/processes.js';
import { refusalOf, serverForTest } from '../support/server.js';

async function startLongJob(server, headers = {}) {
  server.slowDown();
  const { id } = await (await server.post(line().repeat(400_000), {}, { headers })).json();
  await untilState(server, id, ({ state }) => state === 'running');
  return id;
}

test('a job is accepted, polled and read as parsergo clients expect', async () => {
  const server = await serverForTest();
  const response = await server.post(line() + line());
  const job = await response.json();
  expect([response.status, response.headers.get('location')]).toEqual([202, `/v1/analyses/${job.id}`]);
  expect(job).toEqual({
    id: expect.stringMatching(/^[\w-]{8,64}$/),
    state: 'queued',
    created_at: expect.any(String),
    location: `/v1/analyses/${job.id}`,
  });
  expect(await server.json(`${job.location}?wait=30`)).toEqual({
    id: job.id,
    state: 'succeeded',
    created_at: job.created_at,
    updated_at: expect.any(String),
  });
  expect((await server.json(`${job.location}/summary`)).ranked_requests).toEqual([
    { path: '/a', method: 'GET', count: 2, percentage: 100 },
  ]);
});

test('a failed job gives its cause everywhere, and keeps no upload', async () => {
  const server = await serverForTest();
  const response = await server.post('milk\n<b>eggs\n', {}, { query: '?wait=30' });
  const location = response.headers.get('location');
  const failure = { code: 'malformed_dataset', message: expect.stringMatching(/^input contained no valid log lines/) };
  expect(await refusalOf(response)).toEqual({ status: 422, ...failure });
  expect(await refusalOf(server.get(`${location}/summary`))).toEqual({ status: 409, ...failure });
  const page = await server.get(location.replace('/v1/analyses', '/reports'));
  expect([page.status, await page.text()]).toEqual([409, expect.stringMatching(/access\.log:2.*&lt;b>eggs/)]);
  expect(server.spooled().filter((path) => path.endsWith('input'))).toEqual([]);
});

test('a full queue answers 429, but still knows a retry; deleting frees the place and the files', async () => {
  const server = await serverForTest({ PARSERGO_THREADS: '1', PARSERGO_QUEUE_LIMIT: '1' });
  const running = await startLongJob(server);
  const headers = { 'idempotency-key': 'k' };
  const queued = await (await server.post(line(), {}, { headers, query: '?wait=0.05' })).json();
  expect(queued.state).toBe('queued');

  const refused = await server.post();
  expect([refused.headers.get('retry-after'), await refusalOf(refused)]).toMatchObject([
    '1',
    { status: 429, code: 'service_saturated' },
  ]);
  expect((await (await server.post(line(), {}, { headers })).json()).id).toBe(queued.id);
  expect(await server.json(`/v1/analyses/${running}`)).toMatchObject({
    state: 'running',
    progress: { bytes_total: line().length * 400_000 },
  });
  expect(await refusalOf(server.get(`/v1/analyses/${running}/summary`))).toMatchObject({
    status: 409,
    code: 'analysis_not_complete',
  });
  const page = await server.get(`/reports/${running}`);
  expect([page.status, await page.text()]).toEqual([409, expect.stringContaining('<progress')]);

  const poll = server.get(`/v1/analyses/${running}?wait=50`);
  expect((await server.get(`/v1/analyses/${running}`, { method: 'DELETE' })).status).toBe(204);
  expect((await poll).status).toBe(404);
  expect((await server.json(`/v1/analyses/${queued.id}/summary?wait=30`)).requests_total).toBe(1);
  expect(server.spooled().filter((path) => path.includes(running))).toEqual([]);
});

test('an idempotency key stands for one upload, also in a race', async () => {
  const server = await serverForTest();
  const keyed = { headers: { 'idempotency-key': 'k' } };
  const answers = await Promise.all(
    [{}, {}, { profile: 'default' }, { other: 'x' }].map((fields) => server.post(line(), fields, keyed)),
  );
  expect(new Set(answers.map((response) => response.headers.get('location'))).size).toBe(1);
  for (const conflict of [
    server.post(line({ path: '/b' }), {}, keyed),
    server.post(line(), { profile: 'lenient' }, keyed),
  ]) {
    expect(await refusalOf(conflict)).toMatchObject({ status: 409, code: 'validation_failed' });
  }
  expect(server.spooled().filter((path) => path.endsWith('input'))).toHaveLength(1);
});

test('a thread that dies fails its own job only', async () => {
  const server = await serverForTest();
  const ids = [await startLongJob(server), await startLongJob(server)];
  await sleep(1000);
  // A thread that has given way to the second job is idle, and its death would concern no job.
  const before = new Map(server.engine.threads.map((thread) => [thread, thread.performance.eventLoopUtilization()]));
  await sleep(200);
  const busy = (thread) => thread.performance.eventLoopUtilization(before.get(thread)).utilization;
  await server.engine.threads.toSorted((a, b) => busy(b) - busy(a))[0].terminate();
  const states = async () =>
    (await Promise.all(ids.map((id) => server.json(`/v1/analyses/${id}`))))
      .map((job) => job.error?.code ?? job.state)
      .sort();
  await vi.waitFor(async () => expect(await states()).toEqual(['analysis_failed', 'running']), 10_000);
  expect((await server.post(line(), {}, { query: '?wait=30' })).status).toBe(200);
  for (const id of ids) await server.get(`/v1/analyses/${id}`, { method: 'DELETE' });
});

test('an expired job answers 410, as JSON and as a page', async () => {
  const server = await serverForTest({ PARSERGO_RETENTION: '50ms' });
  const id = await server.finish();
  await vi.waitFor(() => expect(server.spooled()).toEqual([]), 10_000);
  expect(await refusalOf(server.get(`/v1/analyses/${id}/summary`))).toMatchObject({
    status: 410,
    code: 'analysis_expired',
  });
  const page = await server.get(`/reports/${id}`);
  expect([page.status, page.headers.get('content-type')]).toEqual([410, 'text/html; charset=utf-8']);
});

test('the list is paged, newest first', async () => {
  const server = await serverForTest();
  expect(await (await server.get('/reports')).text()).toContain('No reports yet');
  for (const name of ['a', 'b', 'c']) await server.finish([[name, line({ status: 500 })]]);
  const first = await server.json('/v1/analyses?limit=2');
  expect(first.analyses).toMatchObject([{ name: 'c', requests_total: 1, error_rate: 100 }, { name: 'b' }]);
  expect(await server.json(first.next)).toMatchObject({ analyses: [{ name: 'a' }], next: null });
});

test('wrong routes and methods get their own errors', async () => {
  const server = await serverForTest();
  for (const path of [
    '/nope',
    '/v1/analyses/__proto__',
    `/v1/analyses/${'x'.repeat(500)}`,
    '/v1/analyses/%zz/summary',
  ]) {
    expect(await refusalOf(server.get(path)), path).toMatchObject({ status: 404, code: 'not_found' });
  }
  const response = await server.get('/v1/analyses?x=1', { method: 'PUT', body: 'x' });
  expect([response.headers.get('allow'), await refusalOf(response)]).toMatchObject([
    'GET, HEAD, POST',
    { status: 405, code: 'method_not_allowed' },
  ]);
});

test('until the service is ready, only /healthz says yes', async () => {
  const server = await serverForTest();
  server.service.phase = 'starting';
  const ready = await server.get('/readyz');
  expect([ready.status, await ready.json(), await server.json('/healthz')]).toEqual([
    503,
    { ready: false },
    { status: 'ok' },
  ]);
  for (const request of [server.post(), server.get('/v1/analyses/job_00000000')]) {
    expect(await refusalOf(request)).toMatchObject({ status: 503, code: 'service_unavailable' });
  }
});
