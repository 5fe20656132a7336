import { EventEmitter, once } from 'node:events';
import type { Logger } from 'pino';
import type { Engine } from '../engine/engine.js';
import { totalBytes } from '../engine/request.js';
import type { Options } from '../summary/options.js';
import { hasEnded, type Job, type Move } from './job.js';
import { MemoryStore } from './memory-store.js';
import { Refusal } from './refusal.js';
import { Retention } from './retention.js';
import { type Progress, startWork, type Work } from './runner.js';
import type { Spool } from './spool.js';
import { Storage } from './storage.js';
import { Upload } from './upload.js';
import { Views } from './views.js';
import { waitAtMost } from './waiting.js';

export interface JobLimits {
  /** Jobs that may wait, beside those running. */
  queueLimit: number;
  retentionMs: number;
  maxStorageBytes: number;
  keepsInput: boolean;
}

/** The life of jobs: a bounded queue in front of the engine, then retention. */
export class Jobs {
  readonly views: Views;
  private readonly store = new MemoryStore();
  private readonly retention: Retention;
  private readonly storage: Storage;
  private readonly queue = new Set<string>();
  private readonly running = new Map<string, Work & { settled: Promise<void> }>();
  /** Emits a job's id when it ends or is deleted, and `idle` when no job is left to run. */
  private readonly events = new EventEmitter().setMaxListeners(0);
  private lastCreatedAt = 0;

  constructor(
    private readonly engine: Engine,
    readonly spool: Spool,
    private readonly limits: JobLimits,
    private readonly log: Logger,
  ) {
    this.views = new Views(engine, spool, log);
    this.storage = new Storage(limits.maxStorageBytes, (id) => {
      this.store.markInputDiscarded(id);
      this.views
        .dropAllOf(id)
        .then(() => spool.removeInput(id))
        .catch((err) => log.error({ err, job: id }, 'could not remove an upload'));
    });
    this.retention = new Retention(limits.retentionMs, (id) => {
      this.store.move(id, { state: 'expired' }, Date.now());
      this.removeFiles(id).catch((err) => log.error({ err, job: id }, 'could not remove an expired job'));
    });
  }

  /** An upload holds no place in the queue until it is whole. A full queue refuses it now, unless it may be a retry. */
  async beginUpload(idempotencyKey?: string, leastBytes = 0): Promise<Upload> {
    if (!idempotencyKey || !this.store.withIdempotencyKey(idempotencyKey)) this.checkRoom();
    this.storage.checkRoom(leastBytes);
    return Upload.begin(this.engine, this.spool, this.storage, idempotencyKey);
  }

  /** Queues a job for a whole upload, or returns the earlier one that its idempotency key stands for. */
  submit(upload: Upload, options: Options, ignoredFields: string[]): Job {
    this.retention.sweep();
    const idempotency = upload.idempotency(options);
    const earlier = idempotency && this.store.withIdempotencyKey(idempotency.key);
    if (earlier) {
      if (earlier.idempotency?.fingerprint === idempotency.fingerprint) return earlier;
      throw new Refusal(
        'idempotency_conflict',
        'this Idempotency-Key was used with other bytes or options; use a new key',
      );
    }
    this.checkRoom();
    // No two jobs share a time, which makes it a cursor for the list.
    const now = Math.max(Date.now(), this.lastCreatedAt + 1);
    this.lastCreatedAt = now;
    const { jobId: id, files } = upload;
    const job: Job = {
      id,
      state: 'queued',
      createdAt: now,
      updatedAt: now,
      files,
      options,
      ignoredFields,
      idempotency,
    };
    this.store.add(job);
    this.queue.add(id);
    this.startQueued(upload);
    // It would hold its thread and memory for as long as the job waits.
    if (this.queue.has(id)) upload.headStart?.board.cancel();
    return job;
  }

  get(id: string): Job {
    this.retention.sweep();
    const job = this.store.get(id);
    if (job === 'expired') throw new Refusal('analysis_expired', 'this analysis has expired; send the log again');
    if (!job) throw new Refusal('not_found', 'no analysis has this id; GET /v1/analyses lists those there are');
    return job;
  }

  /** The job once it has ended, or as it is after `ms`. */
  async waitFor(id: string, ms: number, signal: AbortSignal): Promise<Job> {
    if (!hasEnded(this.get(id))) await this.waitForEvent(id, ms, signal);
    return this.get(id);
  }

  progress(id: string): Progress | undefined {
    return this.running.get(id)?.progress();
  }

  list(limit: number, before?: number): Job[] {
    this.retention.sweep();
    return this.store.list(limit, before);
  }

  async delete(id: string): Promise<void> {
    this.get(id);
    this.store.delete(id);
    this.queue.delete(id);
    this.retention.delete(id);
    this.events.emit(id);
    const work = this.running.get(id);
    work?.cancel();
    await work?.settled;
    await this.removeFiles(id);
  }

  /** Gives the accepted jobs up to `ms` to end. */
  async drain(ms: number): Promise<void> {
    if (this.running.size > 0) await this.waitForEvent('idle', ms);
  }

  async close(): Promise<void> {
    this.retention.stop();
    this.queue.clear();
    for (const work of this.running.values()) work.cancel();
    await this.engine.close();
    await Promise.all([...this.running.values()].map((work) => work.settled));
    await this.spool.remove();
  }

  private async waitForEvent(name: string, ms: number, signal?: AbortSignal): Promise<void> {
    const listening = new AbortController();
    await waitAtMost(
      once(this.events, name, listening).catch(() => {}),
      ms,
      signal,
    );
    listening.abort();
  }

  private checkRoom(): void {
    if (this.queue.size < this.limits.queueLimit) return;
    throw new Refusal('service_saturated', `the queue is full with ${this.queue.size} waiting; retry in a moment`);
  }

  private startQueued(justSent?: Upload): void {
    for (const id of this.queue) {
      if (this.running.size >= this.engine.threadCount) return;
      this.queue.delete(id);
      const job = this.store.move(id, { state: 'running' }, Date.now());
      if (!job) continue;
      const headStart = justSent?.jobId === id ? justSent.headStart : undefined;
      const work = startWork(
        this.engine,
        this.spool.analysisRequest(job),
        this.spool.summaryPath(id),
        this.log,
        headStart,
      );
      this.running.set(id, { ...work, settled: this.settle(job, work) });
    }
    if (this.running.size === 0) this.events.emit('idle');
  }

  private async settle({ id, updatedAt: startedAt, files }: Job, work: Work): Promise<void> {
    const ending = await work.ending;
    const isKept = ending.state === 'succeeded' && this.limits.keepsInput;
    if (!isKept)
      await this.spool.removeInput(id).catch((err) => this.log.error({ err, job: id }, 'could not remove an upload'));
    const move: Move =
      ending.state === 'failed'
        ? ending
        : { state: 'succeeded', headline: ending.headline, inputDiscarded: isKept ? undefined : 'setting' };
    const job = this.store.move(id, move, Date.now());
    if (job && isKept) this.storage.keep(id);
    else this.storage.release(id);
    this.running.delete(id);
    if (job) {
      this.retention.add(id, job.updatedAt);
      const facts = { job: id, state: job.state, code: job.failure?.code, bytes: totalBytes(files) };
      this.log.info({ ...facts, duration_ms: job.updatedAt - startedAt }, 'job ended');
    }
    this.events.emit(id);
    this.startQueued();
  }

  private async removeFiles(id: string): Promise<void> {
    this.storage.release(id);
    await this.views.dropAllOf(id);
    await this.spool.removeJob(id);
  }
}
