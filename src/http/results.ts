// Finds the stored summary that a request is about, and sends it in the form asked for.
import { open } from 'node:fs/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { hasEnded, type Job } from '../jobs/job.js';
import type { Jobs } from '../jobs/jobs.js';
import type { Output } from '../report/render.js';
import { DEFAULT_TOP } from '../summary/option-values.js';
import { parseOptions } from '../summary/options.js';
import type { Service } from './app.js';
import { JobFailed, NotComplete } from './errors.js';
import { hangUpSignal, queryOf, waitMs } from './query.js';
import { sendPage } from './send.js';

export type JobRequest = FastifyRequest<{ Params: { id: string } }>;

const VIEW_WAIT_SECONDS = 30;
const MEDIA_TYPES = { json: 'application/json', text: 'text/plain', csv: 'text/csv' };

interface StoredSummary {
  path: string;
  /** Set if its rankings are still to be cut to this many rows. */
  top?: number;
}

async function succeededJob(request: JobRequest, signal: AbortSignal, jobs: Jobs): Promise<Job> {
  const job = await jobs.waitFor(request.params.id, waitMs(request), signal);
  if (job.failure) throw new JobFailed(job.failure, 409);
  if (!hasEnded(job)) throw new NotComplete(job, jobs.progress(job.id));
  return job;
}

/** The job's own summary where that has enough rows, and otherwise a view. */
async function findSummary(request: JobRequest, reply: FastifyReply, jobs: Jobs): Promise<StoredSummary> {
  const signal = hangUpSignal(reply);
  const { top } = parseOptions(queryOf(request));
  const job = await succeededJob(request, signal, jobs);
  if (top === undefined || top <= (job.options.top ?? DEFAULT_TOP))
    return { path: jobs.spool.summaryPath(job.id), top };
  const view = await jobs.views.get(job, { ...job.options, top }, waitMs(request, VIEW_WAIT_SECONDS), signal);
  jobs.get(job.id); // It may have gone in the meantime.
  if (view.state === 'running') throw new NotComplete(job, view.progress);
  if (view.state === 'failed') throw new JobFailed(view.failure, 409);
  return { path: view.path };
}

export async function sendSummaryFile(reply: FastifyReply, path: string): Promise<FastifyReply> {
  const file = await open(path);
  const { size } = await file.stat();
  return reply.type('application/json; charset=utf-8').header('content-length', size).send(file.createReadStream());
}

export async function sendResult(
  request: JobRequest,
  reply: FastifyReply,
  { jobs, renderer }: Service,
  output: Output,
): Promise<FastifyReply> {
  const { path, top } = await findSummary(request, reply, jobs);
  try {
    if (output.as === 'json' && top === undefined) return await sendSummaryFile(reply, path);
    const body = await renderer.render({ path, top, ...output });
    if (output.as === 'html') return sendPage(reply, body);
    if (output.as === 'csv') reply.header('content-disposition', `attachment; filename="${output.table}.csv"`);
    return reply.type(`${MEDIA_TYPES[output.as]}; charset=utf-8`).send(body);
  } catch (error) {
    jobs.get(request.params.id); // If the job has just been deleted or has expired, that is the answer.
    throw error;
  }
}
