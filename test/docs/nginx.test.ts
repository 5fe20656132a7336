import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { freePort } from '../../bench/service.js';
import { line, newFolder, ROOT, writeTemporary } from '../support/logs.js';
import { SOON, spawnForTest, toolPath } from '../support/processes.js';
import { serverForTest } from '../support/server.js';

const NAME = 'logs.example.com';

async function startNginx(upstream) {
  const folder = newFolder();
  const port = await freePort();
  const [key, certificate] = ['key', 'crt'].map((ending) => join(folder, `${NAME}.${ending}`));
  const subject = ['-subj', `/CN=${NAME}`, '-addext', `subjectAltName=DNS:${NAME}`];
  execFileSync(
    toolPath('openssl'),
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
    { stdio: 'ignore' },
  );
  const server = /^```nginx\n(.*?)^```/ms
    .exec(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8'))[1]
    .replace('443', `127.0.0.1:${port}`)
    .replaceAll('/etc/ssl', folder)
    .replace('http://127.0.0.1:3120', upstream);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join('');
  const config = `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary}\n${server} }`;
  spawnForTest(toolPath('nginx'), ['-p', folder, '-e', 'stderr', '-c', writeTemporary(config, 'nginx.conf', folder)], {
    stdio: 'inherit',
  });
  const site = `${NAME}:${port}`;
  const ca = readFileSync(certificate);
  const open = (path, method, headers) =>
    request({ host: '127.0.0.1', port, path, method, ca, servername: NAME, headers: { host: site, ...headers } });
  await vi.waitFor(async () => (await once(open('/readyz').end(), 'response'))[0].resume(), SOON);
  return { open, origin: `https://${site}` };
}

test("behind the docs' nginx, a large upload streams through, and the service's own limit and guard answer", async () => {
  const server = await serverForTest({ PARSERGO_ALLOWED_HOSTS: NAME, PARSERGO_MAX_UPLOAD_BYTES: '9000000' });
  const { open, origin } = await startNginx(server.url);
  const post = (headers) =>
    open('/v1/analyses?wait=30', 'POST', { 'content-type': 'multipart/form-data; boundary=b', origin, ...headers });
  const answerTo = async (sent) => json((await once(sent, 'response'))[0]);

  const upload = post();
  upload.write(`--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n${line().repeat(50_000)}`);
  await vi.waitUntil(() => server.service.jobs.uploadsInFlight === 1, SOON);
  expect((await answerTo(upload.end(`${line()}\r\n--b--\r\n`))).requests_total).toBe(50_001);

  // nginx goes on sending after a refusal, and makes a 502 of a connection that is closed under it.
  for (let tries = 0; tries < 10; tries++) {
    const eager = post({ 'content-length': 20 << 20 }).on('error', () => {});
    const [response] = await once(eager.end(Buffer.alloc(20 << 20)), 'response');
    eager.destroy();
    expect(response.statusCode).toBe(413);
  }

  const tooLarge = post({ 'content-length': 2 ** 34 }).on('error', () => {});
  tooLarge.write('--b');
  expect((await answerTo(tooLarge)).code).toBe('input_too_large');
  tooLarge.destroy();
  expect((await answerTo(post({ origin: 'https://evil.example' }).end())).code).toBe('forbidden');
});
