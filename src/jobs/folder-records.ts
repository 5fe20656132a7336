// Records in a data folder. Each stage of a job has a file of its own, and the latest stage that exists counts. So a node
// that was paused cannot set a job back by writing late.
import { readFileSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import * as z from 'zod';
import { isMissing, PRIVATE_FILE, PRIVATE_FOLDER } from './disk.js';
import { hasEnded, type Job } from './job.js';
import type { Records } from './records.js';
import type { Spool } from './spool.js';

const STAGES = ['ended', 'running', 'queued'] as const;

/** Loose about what it does not need, so that a release with stricter options still opens old jobs. */
const recordSchema = z
  .object({
    id: z.string(),
    state: z.enum(['queued', 'running', 'succeeded', 'failed']),
    createdAt: z.number(),
    updatedAt: z.number(),
    files: z.array(z.object({ name: z.string(), offset: z.number(), size: z.number() })).min(1),
    options: z.object({}),
    ignoredFields: z.array(z.string()),
    idempotency: z.object({ key: z.string(), fingerprint: z.string() }).optional(),
    tries: z.number(),
    headline: z.object({ cut_tables: z.array(z.string()) }).optional(),
    failure: z.object({ code: z.string(), message: z.string() }).optional(),
  })
  .refine((job) => (job.state === 'succeeded') === Boolean(job.headline))
  .refine((job) => (job.state === 'failed') === Boolean(job.failure));

function parseRecord(id: string, text: string): Job | undefined {
  try {
    const job = JSON.parse(text);
    return recordSchema.parse(job).id === id ? job : undefined;
  } catch {
    return undefined;
  }
}

export class FolderRecords implements Records {
  /** Changes that the disk would not take. */
  private readonly unsaved = new Map<string, Job>();

  /** `isShared`: other nodes read the folder too, so a change that is only in this one's memory is of no use. */
  constructor(
    private readonly spool: Spool,
    private readonly log: Logger,
    private readonly isShared = false,
  ) {}

  async read(id: string): Promise<Job | 'expired' | undefined> {
    if (this.unsaved.has(id)) return this.unsaved.get(id);
    const textAt = (path: string): Promise<string | undefined> =>
      readFile(path, 'utf8').catch((error) => (isMissing(error) ? undefined : Promise.reject(error)));
    for (const stage of STAGES) {
      const text = await textAt(this.pathOf(id, stage));
      if (text !== undefined) return parseRecord(id, text) ?? this.setAside(id);
    }
    return (await textAt(this.expiredPath(id))) === undefined ? undefined : 'expired';
  }

  /** Several times as quick as `read`, for going through all jobs. */
  readNow(id: string): Job | 'damaged' | undefined {
    for (const stage of STAGES) {
      try {
        return parseRecord(id, readFileSync(this.pathOf(id, stage), 'utf8')) ?? 'damaged';
      } catch (error) {
        if (!isMissing(error)) return 'damaged';
      }
    }
    return undefined;
  }

  async write(job: Job): Promise<void> {
    const unfinished = this.spool.scratchPath();
    try {
      await writeFile(unfinished, `${JSON.stringify(job)}\n`, { mode: PRIVATE_FILE });
      await this.spool.publish(unfinished, this.pathOf(job.id, hasEnded(job) ? 'ended' : job.state));
      this.unsaved.delete(job.id);
    } catch (err) {
      await rm(unfinished, { force: true }).catch(() => {});
      // Only a new job can be refused. One that was accepted has to go on, and after a restart it runs again.
      if (job.state === 'queued' || this.isShared) throw err;
      this.log.error({ err, job: job.id }, "could not save a job's record");
      this.unsaved.set(job.id, job);
    }
  }

  drop(id: string): void {
    this.unsaved.delete(id);
  }

  /** Expiry is what frees a full disk, so it does not wait for room for this. */
  async markExpired(id: string): Promise<void> {
    await writeFile(this.expiredPath(id), '', { mode: PRIVATE_FILE }).catch(() => {});
  }

  async forgetExpired(id: string): Promise<void> {
    await rm(this.expiredPath(id), { force: true });
  }

  /** Moves a job that cannot be read to where a person can look at it. */
  async setAside(id: string): Promise<undefined> {
    const folder = join(this.spool.root, 'damaged');
    try {
      await mkdir(folder, { mode: PRIVATE_FOLDER, recursive: true });
      await rename(this.spool.jobPath(id), join(folder, id));
      this.log.warn({ job: id, folder }, 'set aside a job whose record is damaged');
    } catch (err) {
      if (!isMissing(err)) this.log.warn({ err, job: id }, 'passed over a job whose record is damaged');
    }
  }

  private pathOf(id: string, stage: string): string {
    return join(this.spool.jobPath(id), `${stage}.json`);
  }

  private expiredPath(id: string): string {
    return join(this.spool.expiredFolder, id);
  }
}
