// `npm run bench:soak -- [JOBS] [memory|folder]`: many clients send a mix of good, bad and broken uploads to a real
// service. It exits with 1 on any wrong answer or lost job, or if memory, file handles or disk do not come back.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { combined } from './layouts.js';
import { allowedCpus, statusMiB } from './process.js';
import { PARSERGO_TS, Service } from './service.js';
import { modern } from './traffic.js';

const CLIENTS = 32;
const RETENTION_SECONDS = 20;
/** By then the jobs have expired, and the thread that renders has gone idle and ended. */
const SETTLE_MS = 70_000;
const MOST_RETRIES = 2000;
const MEMORY_ALLOWANCE = 1.25;

const [jobCount = '5000', store = 'folder'] = process.argv.slice(2);
const folder = mkdtempSync(join(import.meta.dirname, '../soak-'));
const service = await Service.start({
  command: [...PARSERGO_TS, 'serve'],
  cpus: allowedCpus('self') ?? [0, 1],
  env: { [store === 'memory' ? 'TMPDIR' : 'PARSERGO_DATA_DIR']: folder, PARSERGO_RETENTION: `${RETENTION_SECONDS}s` },
});

const logOf = (lines: number): string => `${[...modern(lines)].map(combined()).join('\n')}\n`;
const [small, medium, large] = [20, 1000, 80_000].map(logOf);
const zipped = gzipSync(medium);
const events = '2026-03-22T10:00:00Z ERROR lost order 7\n'.repeat(300);
const faults: string[] = [];
const tally = { accepted: 0, retried: 0, aborted: 0 };

/** A busy service may say so, but must come round. */
async function ask(path: string, init?: RequestInit): Promise<{ status: number; text: string }> {
  for (let retries = 0; ; retries++, tally.retried++) {
    const response = await fetch(service.url + path, init);
    const answer = { status: response.status, text: await response.text() };
    if (answer.status !== 429 || retries === MOST_RETRIES) return answer;
    await sleep(200);
  }
}

async function expectAnswer(status: number, text: string, path: string, init?: RequestInit): Promise<string> {
  const answer = await ask(path, init);
  if (answer.status === status && answer.text.includes(text)) return answer.text;
  throw new Error(
    `${init?.method ?? 'GET'} ${path}: expected ${status} with ${text}, got ${answer.status} ${answer.text.slice(0, 200)}`,
  );
}

function upload(log: string | Buffer, headers = {}): RequestInit {
  const body = new FormData();
  body.append('file', new Blob([log as string]), 'soak.log');
  return { method: 'POST', body, headers };
}

async function send(log: string | Buffer, headers = {}): Promise<string> {
  const { location } = JSON.parse(await expectAnswer(202, 'location', '/v1/analyses', upload(log, headers)));
  tally.accepted++;
  return location;
}

async function finish(log: string | Buffer, lines: number, headers = {}): Promise<string> {
  const job = await send(log, headers);
  await expectAnswer(200, `"total_lines":${lines},`, `${job}/summary?wait=600`);
  return job;
}

async function abort(log: string): Promise<void> {
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const cut = request(`${service.url}/v1/analyses`, { method: 'POST', headers }).on('error', () => {});
  await new Promise((resolve) =>
    cut.write(`--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n${log}`, resolve),
  );
  await sleep(10);
  cut.destroy();
  tally.aborted++;
}

/** Each makes one job. */
const KINDS: ((index: number) => Promise<unknown>)[] = [
  () => finish(small, 20),
  () => finish(zipped, 1000),
  () => finish(events, 300),
  (index) => (index % 250 === 3 ? finish(large, 80_000) : finish(medium, 1000)),
  async () => expectAnswer(200, '<svg', `${await finish(medium, 1000)}/report?status=2xx`),
  async () => expectAnswer(200, '"line":1,', `${await finish(small, 20)}/lines`),
  async () => expectAnswer(409, 'malformed_dataset', `${await send('milk\neggs\n')}/summary?wait=600`),
  async () => expectAnswer(204, '', await send(medium), { method: 'DELETE' }),
  async (index) => {
    await abort(index % 250 === 8 ? large : medium);
    await expectAnswer(422, 'validation_failed', '/v1/analyses', upload(''));
    await expectAnswer(200, 'updated_at', `${await send(zipped.subarray(0, 5000))}?wait=600`);
  },
  async (index) => {
    const headers = { 'idempotency-key': `soak-${index}` };
    await expectAnswer(202, await finish(small, 20, headers), '/v1/analyses', upload(small, headers));
  },
];

interface Level {
  memory_mib: number;
  handles: number;
  disk_bytes: number;
}

let next = 0;

async function runAndSettle(count: number): Promise<Level> {
  const end = next + count;
  const client = async (): Promise<void> => {
    while (next < end) {
      const index = next++;
      await KINDS[index % KINDS.length](index).catch((error) => faults.push(String(error)));
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  await sleep(SETTLE_MS);
  const pid = service.child.pid ?? 0;
  const files = readdirSync(folder, { recursive: true }).map((path) => statSync(join(folder, String(path))));
  return {
    memory_mib: Math.round(statusMiB(pid, 'VmRSS') ?? Number.NaN),
    handles: readdirSync(`/proc/${pid}/fd`).length,
    disk_bytes: files.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0),
  };
}

try {
  // The level is that of a warm service, whose code is loaded and compiled.
  const before = await runAndSettle(Math.ceil(Number(jobCount) / 10));
  const after = await runAndSettle(Number(jobCount));
  if (!(after.memory_mib <= before.memory_mib * MEMORY_ALLOWANCE)) faults.push('memory did not come back');
  if (after.handles > before.handles) faults.push('file handles did not come back');
  if (after.disk_bytes > before.disk_bytes) faults.push('the disk did not come back');
  await expectAnswer(200, '"analyses":[]', '/v1/analyses').catch((error) => faults.push(String(error)));
  if (/status="5\d\d"/.test((await ask('/metrics')).text.replace(/.*readyz.*/g, '')))
    faults.push('the service counted a 5xx');
  const peak_memory_mib = Math.round(statusMiB(service.child.pid ?? 0, 'VmHWM') ?? Number.NaN);
  console.log({ store, ...tally, before, after, peak_memory_mib, faults: faults.length });
  for (const fault of faults.slice(0, 20)) console.log(fault);
  process.exitCode = faults.length > 0 ? 1 : 0;
} finally {
  await service.stop();
  rmSync(folder, { recursive: true });
}
