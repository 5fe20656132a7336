import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { openLog } from '../../src/cli/log.js';
import { line } from '../support/logs.js';
import { SOON, start } from '../support/processes.js';
import { refusalOf, serverForTest } from '../support/server.js';

const TOKEN = 's3cr:et-t0ken';
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const basic = (credentials) => ({ authorization: `Basic ${btoa(credentials)}` });

/** `fetch` lets no caller set Host. A POST that gets past the guards is a 415. */
async function statusOf({ url }, method, path, headers) {
  const [response] = await once(request(url + path, { method, headers }).end(), 'response');
  return response.resume().statusCode;
}

test('the token guards everything but the probes', async () => {
  const server = await serverForTest({ PARSERGO_TOKEN: TOKEN });
  const { id } = await (await server.post(line(), {}, { headers: bearer(TOKEN) })).json();
  const paths = [
    '/',
    '/reports',
    `/reports/${id}`,
    `/v1/analyses/${id}/summary`,
    '/v1/analyses',
    '/metrics',
    '/openapi.json',
  ];
  for (const path of [...paths, '/nope', '/%zz', '/healthz/../metrics', '/metrics?/healthz'])
    expect(await statusOf(server, 'GET', path), path).toBe(401);
  for (const path of ['/healthz', '/readyz']) expect(await statusOf(server, 'GET', path)).toBe(200);
  for (const headers of [
    bearer(TOKEN),
    { authorization: `bearer  ${TOKEN}` },
    basic(`anyone:${TOKEN}`),
    basic(`:${TOKEN}`),
  ])
    for (const path of paths) expect(await statusOf(server, 'GET', `${path}?wait=30`, headers), path).toBe(200);
  for (const headers of [
    bearer(''),
    bearer(TOKEN.slice(0, -1)),
    bearer(`${TOKEN}x`),
    basic(`${TOKEN}:`),
    { authorization: TOKEN },
  ])
    expect(await statusOf(server, 'DELETE', `/v1/analyses/${id}`, headers)).toBe(401);

  const refused = await server.post();
  expect(refused.headers.get('www-authenticate')).toMatch(/^Basic realm/);
  expect(await refusalOf(refused)).toMatchObject({ status: 401, code: 'unauthorized' });
  expect(await (await server.get('/', { headers: bearer(TOKEN) })).text()).toContain('Bearer $PARSERGO_TOKEN');
});

test('a sender that waits to be asked for its upload is asked only with the token', async () => {
  const server = await serverForTest({ PARSERGO_TOKEN: TOKEN });
  const send = async (more) => {
    const headers = { 'content-type': 'multipart/form-data; boundary=b', expect: '100-continue', ...more };
    const upload = request(`${server.url}/v1/analyses`, { method: 'POST', headers });
    const onAsked = vi.fn(() =>
      upload.end(`--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n${line()}\r\n--b--\r\n`),
    );
    const [response] = await once(upload.on('continue', onAsked), 'response');
    await text(response);
    return [response.statusCode, onAsked.mock.calls.length];
  };
  expect([await send({}), server.spooled()]).toEqual([[401, 0], []]);
  expect(await send(bearer(TOKEN))).toEqual([202, 1]);
});

test("another site's page changes nothing", async () => {
  const server = await serverForTest({ PARSERGO_ALLOWED_HOSTS: 'Logs.example.com' });
  for (const [headers, status] of [
    [{}, 415],
    [{ origin: server.url }, 415],
    [{ origin: 'https://logs.example.com' }, 415],
    [{ origin: 'https://proxy.example', 'sec-fetch-site': 'same-origin' }, 415],
    [{ origin: 'https://evil.example' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ origin: 'https://logs.example.com:8443' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site' }, 403],
  ]) {
    for (const path of ['/', '/v1/analyses'])
      expect(await statusOf(server, 'POST', path, headers), headers).toBe(status);
  }
  const job = `/v1/analyses/${await server.finish()}`;
  const crossSite = { 'sec-fetch-site': 'cross-site' };
  expect([await statusOf(server, 'DELETE', job, crossSite), await statusOf(server, 'GET', job, crossSite)]).toEqual([
    403, 200,
  ]);
});

test('on loopback with no token, only local and listed Host names are answered', async () => {
  const server = await serverForTest({ PARSERGO_ALLOWED_HOSTS: 'logs.example.com, logs:8443' });
  const statuses = (...hosts) => Promise.all(hosts.map((host) => statusOf(server, 'GET', '/reports', { host })));
  const local = [
    'localhost:3120',
    'LOCALHOST',
    '127.0.0.1',
    '[::1]:80',
    'a.localhost',
    'logs.example.com:80',
    'logs:8443',
  ];
  const foreign = ['evil.example', 'localhost.evil.example', '127.0.0.1.evil.example', 'notlocalhost', 'logs:1'];
  expect(await statuses(...local, ...foreign)).toEqual([...local.map(() => 200), ...foreign.map(() => 403)]);
  const guarded = await serverForTest({ PARSERGO_TOKEN: TOKEN });
  expect(await statusOf(guarded, 'GET', '/reports', { host: 'evil.example', ...bearer(TOKEN) })).toBe(200);
});

test("our log has a line for each job's end with its request id, and no token or uploaded text", async () => {
  const service = await start('serve', { PARSERGO_TOKEN: TOKEN });
  const headers = { ...bearer(TOKEN), 'idempotency-key': 'PRIVATE' };
  const sent = await service.post(
    [['PRIVATE.log', 'PRIVATE text\n']],
    { PRIVATE: 'x' },
    { query: '?wait=30', headers },
  );
  const good = await service.post(
    line({ path: '/PRIVATE' }),
    {},
    { headers: { ...bearer(TOKEN), 'x-request-id': 'r-1' } },
  );
  await service.post(line(), { status: 'PRIVATE' }, { headers });
  await service.get(`${good.headers.get('location')}/lines?contains=PRIVATE&wait=30`, { headers });
  await service.get('/PRIVATE', { headers: bearer('PRIVATE') });
  await vi.waitUntil(() => service.logged.some(({ status }) => status === 401), SOON);
  expect(service.logged.filter(({ msg }) => msg === 'job ended')).toMatchObject([
    { request_id: sent.headers.get('x-request-id'), state: 'failed', code: 'malformed_dataset' },
    { request_id: 'r-1', state: 'succeeded', bytes: line({ path: '/PRIVATE' }).length },
  ]);
  expect(JSON.stringify(service.logged)).not.toMatch(/PRIVATE|s3cr/);
});

test("an error's message reaches the log only if the system wrote it", () => {
  let written = '';
  const log = openLog({ write: (entry) => (written += entry) });
  log.error({ err: new SyntaxError('Cannot convert PRIVATE\n    at PRIVATE to a BigInt') }, 'failed');
  log.error({ err: new Error('ENOSPC: no space left on device, write') }, 'failed');
  expect(written).toMatch(/SyntaxError.*access\.test\.ts.*no space left/s);
  expect(written).not.toContain('PRIVATE');
});
