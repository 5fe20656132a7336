import { randomBytes } from 'node:crypto';
import type { Failure } from '../summary/failure.js';
import type { Headline } from '../summary/figures.js';
import type { Options } from '../summary/options.js';

export type JobState = 'queued' | 'running' | 'succeeded' | 'failed' | 'expired';

/** One of an upload's files, which lie end to end in the job's input file. */
export interface UploadedFile {
  name: string;
  offset: number;
  size: number;
}

export interface Idempotency {
  key: string;
  /** A hash of the upload's bytes and options. */
  fingerprint: string;
}

/** A job's record. It is never changed: a move makes a new one. Times are milliseconds since 1970. */
export interface Job {
  readonly id: string;
  readonly state: JobState;
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly files: UploadedFile[];
  readonly options: Options;
  readonly ignoredFields: string[];
  readonly idempotency?: Idempotency;
  /** Of a job that succeeded. */
  readonly headline?: Headline;
  /** Why its upload is gone, if it is. */
  readonly inputDiscarded?: 'setting' | 'storage';
  /** Of a job that failed. */
  readonly failure?: Failure;
}

export type Move =
  | { state: 'running' }
  | { state: 'succeeded'; headline: Headline; inputDiscarded?: Job['inputDiscarded'] }
  | { state: 'failed'; failure: Failure }
  | { state: 'expired' };

const NEXT_STATES: Record<JobState, JobState[]> = {
  queued: ['running'],
  running: ['succeeded', 'failed'],
  succeeded: ['expired'],
  failed: ['expired'],
  expired: [],
};

export function applyMove(job: Job, move: Move, now: number): Job {
  if (!NEXT_STATES[job.state].includes(move.state)) throw new Error(`a ${job.state} job cannot become ${move.state}`);
  return { ...job, ...move, updatedAt: Math.max(now, job.updatedAt) };
}

export function hasEnded({ state }: Job): boolean {
  return state !== 'queued' && state !== 'running';
}

/** 128 random bits. The prefix keeps an id from starting with a dash, which commands take for a flag. */
export function newJobId(): string {
  return `job_${randomBytes(16).toString('hex')}`;
}
