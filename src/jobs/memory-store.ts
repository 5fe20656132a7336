import { applyMove, type Job, type Move } from './job.js';

/** Older expired jobs are forgotten, and answer as unknown ones do. */
const REMEMBERED_EXPIRED_JOBS = 10_000;

/** Job records in memory. Of an expired job only the id is kept. */
export class MemoryStore {
  /** In the order of their creation. */
  private readonly jobs = new Map<string, Job>();
  private readonly idOfKey = new Map<string, string>();
  private readonly expired = new Set<string>();

  add(job: Job): void {
    this.jobs.set(job.id, job);
    if (job.idempotency) this.idOfKey.set(job.idempotency.key, job.id);
  }

  get(id: string): Job | 'expired' | undefined {
    return this.jobs.get(id) ?? (this.expired.has(id) ? 'expired' : undefined);
  }

  withIdempotencyKey(key: string): Job | undefined {
    return this.jobs.get(this.idOfKey.get(key) ?? '');
  }

  /** Throws on an illegal move. Returns undefined if the job is gone. */
  move(id: string, move: Move, now: number): Job | undefined {
    const job = this.jobs.get(id);
    if (!job) return undefined;
    const moved = applyMove(job, move, now);
    if (moved.state === 'expired') this.expire(id);
    else this.jobs.set(id, moved);
    return moved;
  }

  markInputDiscarded(id: string): void {
    const job = this.jobs.get(id);
    if (job) this.jobs.set(id, { ...job, inputDiscarded: 'storage' });
  }

  delete(id: string): void {
    const key = this.jobs.get(id)?.idempotency?.key;
    if (key !== undefined) this.idOfKey.delete(key);
    this.jobs.delete(id);
  }

  /** Newest first: up to `limit` jobs created before the time `before`. */
  list(limit: number, before = Infinity): Job[] {
    const older = [...this.jobs.values()].filter((job) => job.createdAt < before);
    return older.slice(-limit).reverse();
  }

  private expire(id: string): void {
    this.delete(id);
    this.expired.add(id);
    const [oldest] = this.expired;
    if (this.expired.size > REMEMBERED_EXPIRED_JOBS) this.expired.delete(oldest);
  }
}
