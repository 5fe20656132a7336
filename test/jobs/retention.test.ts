import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { Jobs } from '../../src/jobs/jobs.js';
import { Spool } from '../../src/jobs/spool.js';
import { parseOptions } from '../../src/summary/options.js';
import { line } from '../support/logs.js';

const DAY = 86_400_000;

// 40 days is more than one timer can wait.
test.each([DAY, 40 * DAY])(
  'a job expires %i ms after its end with nobody asking, and frees its files and key',
  async (retentionMs) => {
    const spool = await Spool.createIn(tmpdir());
    const jobs = new Jobs(
      new Engine({ threads: 1 }),
      spool,
      { queueLimit: 1, retentionMs, maxStorageBytes: 1000, keepsInput: true },
      pino({ level: 'silent' }),
    );
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => {
      vi.useRealTimers();
      return jobs.close();
    });
    const run = async () => {
      const upload = await jobs.beginUpload('key');
      await upload.write(Buffer.from(line()));
      upload.endFile('access.log', 0);
      await upload.end();
      const { id } = await jobs.submit(upload, parseOptions([]), []);
      return (await jobs.waitFor(id, 1000, new AbortController().signal)).id;
    };

    const id = await run();
    vi.advanceTimersByTime(retentionMs - 1);
    expect([(await jobs.get(id)).state, existsSync(spool.summaryPath(id))]).toEqual(['succeeded', true]);
    vi.advanceTimersByTime(1);
    await vi.waitFor(() => expect(existsSync(spool.summaryPath(id)) || existsSync(spool.inputPath(id))).toBe(false));
    await expect(async () => jobs.get(id)).rejects.toMatchObject({ code: 'analysis_expired' });
    expect(await run()).not.toBe(id);
  },
);
