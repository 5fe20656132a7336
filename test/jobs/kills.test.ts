// `KILL_ROUNDS=200 npx vitest run kills` is the long form.
import { readdirSync, watch } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyzeHere } from '../../src/engine/task.js';
import { jsonOf, line, newFolder, requestFor } from '../support/logs.js';
import { slowLog, start } from '../support/processes.js';

const ROUNDS = Number(process.env.KILL_ROUNDS ?? 6);
const LOGS = [1, 3000, 20_000].map((count) => line({ path: `/${count}` }).repeat(count) + slowLog(count));

function sendPartOf(url, log, share) {
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const upload = request(`${url}/v1/analyses`, { method: 'POST', headers }).on('error', () => {});
  const head = '--b\r\nContent-Disposition: form-data; name="file"; filename="cut.log"\r\n\r\n';
  return new Promise((resolve) => upload.write(head + log.slice(0, log.length * share), resolve));
}

/** Each resolves at the moment to kill. `share` is from 0 to 1, and `send` gives the id of an accepted job. */
const MOMENTS = {
  async upload({ url }, send, share) {
    await sendPartOf(url, LOGS[2], share);
    // These may be anywhere between their first byte and their 202.
    for (const index of [0, 1, 2]) send(index).catch(() => {});
    await sleep(share * 150);
  },
  async analysis(_, send, share) {
    await Promise.all([2, 1, 0].map(send));
    await sleep(share * 400);
  },
  /** The index, the summary and the record arrive in this order. */
  async finish(service, send, share, folder) {
    const id = await send(2);
    const wanted = ['index', 'summary.json', 'ended.json'][Math.floor(share * 3)];
    const watcher = watch(join(folder, 'jobs', id));
    const arrived = new Promise((resolve) => watcher.on('change', (_, name) => name === wanted && resolve()));
    await Promise.race([arrived, service.get(`/v1/analyses/${id}?wait=30`).catch(() => {})]);
    watcher.close();
  },
};

test('every accepted job ends with the right summary, wherever the process is killed', {
  timeout: 30_000 * ROUNDS,
}, async () => {
  const summaries = [];
  for (const log of LOGS) summaries.push(jsonOf(await analyzeHere(requestFor(log))));
  expect(summaries.map((summary) => JSON.parse(summary).requests_total)).toEqual([2, 6000, 40_000]);
  const folder = newFolder();
  const env = { PARSERGO_DATA_DIR: folder, PARSERGO_THREADS: '2' };
  const accepted = new Map();
  let service = await start('serve', env);

  for (const [round, thousandths] of fc.sample(fc.noBias(fc.nat(999)), ROUNDS).entries()) {
    const sent = new Map();
    const send = async (index) => {
      sent.set(index, sent.get(index));
      const response = await service.post(LOGS[index], {}, { headers: { 'idempotency-key': `${round}.${index}` } });
      const { id } = await response.json();
      expect(response.status).toBe(202);
      sent.set(index, sent.get(index) ?? id);
      return id;
    };
    await Object.values(MOMENTS)[round % 3](service, send, thousandths / 1000, folder);
    await service.stop();
    service = await start('serve', env);

    for (const [index, promised] of [...sent]) {
      if (promised) expect((await service.get(`/v1/analyses/${promised}`)).status, `round ${round}`).toBe(200);
      // A client that got no answer retries, and one that did gets the same job.
      const id = await send(index);
      expect(id, `round ${round}`).toBe(promised ?? id);
      expect(await (await service.get(`/v1/analyses/${id}/summary?wait=30`)).text(), `round ${round}`).toBe(
        summaries[index],
      );
      accepted.set(id, index);
    }
    expect(readdirSync(join(folder, 'jobs')).sort(), `round ${round}`).toEqual([...accepted.keys()].sort());
  }

  for (const [id, index] of accepted)
    expect(await (await service.get(`/v1/analyses/${id}/summary`)).text()).toBe(summaries[index]);
  expect(await service.stop('SIGTERM')).toBe(0);
  expect(
    readdirSync(folder, { recursive: true })
      .filter((path) => !path.startsWith('jobs'))
      .sort(),
  ).toEqual(['expired', 'format.json', 'tmp']);
});
