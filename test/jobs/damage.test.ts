// What a cleaner, an interrupted copy or a slip of the hand does to a service's files.
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DEMO, newFolder } from '../support/logs.js';
import { openServer, refusalOf, serverForTest } from '../support/server.js';

const demo = readFileSync(DEMO);
const KEY = { headers: { 'idempotency-key': 'once' } };
const HARMS = [
  ['cut off', (path) => truncateSync(path, 5000)],
  ['emptied', (path) => truncateSync(path)],
  ['removed', (path) => rmSync(path)],
];

describe.each(['in memory', 'in a data folder'])('%s', (mode) => {
  async function withJob(env = {}) {
    const server = await serverForTest({ ...(mode === 'in memory' ? {} : { PARSERGO_DATA_DIR: newFolder() }), ...env });
    const id = await server.finish(demo, {}, KEY);
    return { server, id, job: `/v1/analyses/${id}`, spool: server.service.jobs.store.spool };
  }

  test.each(HARMS)('a summary that is %s is worked out again from the upload', async (_, harm) => {
    const { server, id, job, spool } = await withJob();
    const answers = () =>
      Promise.all(
        [
          server.get(`${job}/summary`),
          server.get(`${job}/report.txt`),
          server.post(demo, {}, { ...KEY, query: '?wait=30' }),
        ].map(async (response) => [(await response).status, await (await response).text()]),
      );
    const before = await answers();
    expect(before.map(([status]) => status)).toEqual([200, 200, 200]);
    harm(spool.summaryPath(id));
    expect(await answers()).toEqual(before);
  });

  test('without the upload, the answer says that the summary is damaged', async () => {
    const { server, id, job, spool } = await withJob({ PARSERGO_KEEP_INPUT: 'false' });
    truncateSync(spool.summaryPath(id), 5000);
    expect(await refusalOf(server.get(`${job}/summary`))).toEqual({
      status: 409,
      code: 'analysis_failed',
      message: expect.stringMatching(/damaged.*send the log again/),
    });
  });

  test.each(HARMS)('an upload that is %s gives no view and no lines, and says so', async (how, harm) => {
    const { server, id, job, spool } = await withJob();
    harm(spool.inputPath(id));
    const expected =
      how === 'removed'
        ? { status: 410, code: 'input_discarded', message: expect.stringMatching(/missing from the disk/) }
        : { status: 409, code: 'analysis_failed', message: expect.stringMatching(/access.log has become shorter/) };
    for (const path of ['summary?status=502', 'lines?status=502'])
      expect(await refusalOf(server.get(`${job}/${path}`))).toEqual(expected);
    expect((await server.get(`${job}/summary`)).status).toBe(200);
  });

  test('uploads go on once tmp/ has been removed', async () => {
    const { server, spool } = await withJob();
    rmSync(join(spool.root, 'tmp'), { recursive: true });
    expect((await server.post(demo, {}, { query: '?wait=30' })).status).toBe(200);
  });
});

test('an unusable retention deletes no stored job at the start, as a shorter one does', async () => {
  const folder = newFolder();
  const statusWith = async (retention, id) => {
    const server = await openServer({ PARSERGO_DATA_DIR: folder, PARSERGO_RETENTION: retention });
    await server.service.jobs.store.expireDue();
    const { status } = await server.get(`/v1/analyses/${id}/summary`);
    await server.stop();
    return [status, readdirSync(join(folder, 'jobs')).length];
  };
  const first = await openServer({ PARSERGO_DATA_DIR: folder });
  const id = await first.finish();
  await first.stop();
  const path = join(folder, 'jobs', id, 'ended.json');
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path)), updatedAt: Date.now() - 2 * 86_400_000 }));
  expect(await statusWith('90d', id)).toEqual([200, 1]);
  expect(await statusWith('24h', id)).toEqual([410, 0]);
});
