import { execFileSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { analyzeHere } from '../../src/engine/task.js';
import { FIREFOX, GOOGLEBOT, jsonOf, line, newFolder, requestFor, stamp } from '../support/logs.js';

const engines = [1, 2, 3].map((threads) => new Engine({ threads }));
afterAll(() => Promise.all(engines.map((engine) => engine.close())));

const record = fc.record({
  client: fc.constantFrom('a', 'b', '10.0.0.1:80', '__proto__'),
  time: fc.nat(40 * 86_400).map((second) => stamp(1.77e12 + second * 1000)),
  path: fc.oneof(
    fc.constantFrom('/healthz', '/caf\xe9', '/a b'),
    fc.nat(30).map((id) => `/p/${id}?q`),
  ),
  status: fc.constantFrom(200, 404, 503, 20000),
  bytes: fc.oneof(fc.nat(), fc.constant('9000000000000000001')),
  agent: fc.constantFrom(undefined, FIREFOX, GOOGLEBOT),
  tail: fc.oneof(
    fc.constantFrom('', '12', 'host=x'),
    fc.nat(9999).map((ms) => `rt=${(ms / 1000).toFixed(3)}`),
  ),
});
const log = fc
  .array(fc.oneof({ weight: 8, arbitrary: record.map(line) }, fc.constantFrom('\n', '\r\n', 'junk\n', 'cut')), {
    size: 'medium',
  })
  .map((rows) => Buffer.from(line() + rows.join(''), 'latin1'));

test('block size, slice size and thread count never change the bytes of the summary', async () => {
  await fc.assert(
    fc.asyncProperty(
      log,
      log,
      fc.integer({ min: 20, max: 3000 }),
      fc.integer({ min: 1, max: 500 }),
      async (a, b, sliceBytes, blockBytes) => {
        const request = requestFor({ a, b }, { format: 'combined' });
        const whole = jsonOf(await analyzeHere(request));
        for (const engine of engines)
          expect(jsonOf(await engine.open({ ...request, sliceBytes, blockBytes }).analyze())).toBe(whole);
        const { total_lines, matched_lines, filtered_lines, rejected_lines, input_bytes } = JSON.parse(whole);
        const lineCount = [a, b].reduce(
          (sum, bytes) => sum + bytes.toString('latin1').replace(/\n$/, '').split('\n').length,
          0,
        );
        expect([total_lines, matched_lines + filtered_lines + rejected_lines, input_bytes]).toEqual([
          lineCount,
          lineCount,
          a.length + b.length,
        ]);
      },
    ),
    { numRuns: 25 },
  );
});

const LONG = Array.from({ length: 6000 }, (_, index) =>
  line({
    path: `/p/${index % 700}/x${index % 13}`,
    time: stamp(1.77e12 + index * 37_000),
    tail: `rt=0.${index % 997}`,
  }),
).join('');
/** Reading a byte at a time makes a run last. */
const slowRequest = (text = LONG) => requestFor(text, {}, { sliceBytes: 2000, blockBytes: 2 });

test('runs that give up and regain threads as others come and go keep their results', async () => {
  const request = slowRequest();
  const expected = jsonOf(await analyzeHere({ ...request, blockBytes: undefined }));
  const long = engines[2].open(request).analyze();
  for (let count = 0; count < 5; count++) {
    const short = await Promise.all([1, 2].map(() => engines[2].open(requestFor(line())).analyze()));
    expect(short.map(({ headline }) => headline.requests_total)).toEqual([1, 1]);
  }
  expect(jsonOf(await long)).toBe(expected);
});

test('a small run does not wait for a large one, which can be cancelled', async () => {
  const large = engines[1].open(slowRequest(LONG.repeat(30)));
  const result = large.analyze();
  await vi.waitFor(() => expect(large.bytesDone).toBeGreaterThan(0), 20_000);
  await engines[1].open(requestFor(line())).analyze();
  expect(large.bytesDone).toBeLessThan(LONG.length * 30);
  large.cancel();
  await expect(result).rejects.toMatchObject({ failure: { code: 'cancelled' } });
});

test.each([0, 1])('when thread %i of a run dies the run fails, and the engine goes on', async (index) => {
  const engine = engines[1];
  const run = engine.open(slowRequest(LONG.repeat(30)));
  const result = run.analyze();
  await vi.waitFor(() => expect(run.bytesDone).toBeGreaterThan(100_000), 20_000);
  engine.threads[index].terminate();
  await expect(result).rejects.toThrow(/exited/);
  expect((await engine.open(requestFor(LONG, {}, { sliceBytes: 2000 })).analyze()).headline.requests_total).toBe(6000);
});

test('a stuck thread is given up once its run or page is cancelled, and the engine goes on', async () => {
  const request = requestFor(line());
  // Opening a pipe that has no writer never returns.
  const path = join(newFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  onTestFinished(() => closeSync(openSync(path, 'r+')));
  const engine = engines[0];
  const [run, page] = [1, 2].map(() =>
    engine.open({ ...request, files: [{ ...request.files[0], path }], indexPath: path }),
  );
  const results = Promise.allSettled([run.analyze(), page.readPage({ after: [0, 0, 0], limit: 1 })]);
  // Its thread starts after theirs, so by its end they are stuck.
  await engine.open(request).analyze();
  for (const stuck of [run, page]) stuck.cancel();
  expect((await results).map(({ reason }) => reason.name)).toEqual(['AbortError', 'AbortError']);
  expect((await engine.open(request).analyze()).headline.requests_total).toBe(1);
});
