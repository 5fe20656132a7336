import type { FastifyRequest } from 'fastify';
import type { Job } from '../jobs/job.js';
import { isOptionName, parseOptions } from '../summary/options.js';
import type { Service } from './app.js';
import { discardBody } from './errors.js';
import { checkHeaders, readMultipart } from './multipart.js';
import { queryOf } from './query.js';

/** Turns a request into a job. Whatever goes wrong, no file of it stays behind. */
export async function submit(request: FastifyRequest, { jobs, maxUploadBytes }: Service): Promise<Job> {
  checkHeaders(request, maxUploadBytes);
  const query = [...queryOf(request)].filter(([name]) => name !== 'wait');
  // Nearly all of a large body is its files.
  const leastBytes = Number(request.headers['content-length'] ?? 0) * 0.9 - 4096;
  const upload = await jobs.beginUpload(
    String(request.headers['idempotency-key'] ?? '').trim() || undefined,
    leastBytes,
  );
  let job: Job | undefined;
  try {
    const fields = await readMultipart(request, upload, maxUploadBytes);
    discardBody(request);
    const unknownInQuery = query.map(([name]) => name.slice(0, 64)).filter((name) => !isOptionName(name));
    job = jobs.submit(upload, parseOptions([...query, ...fields.options]), [...unknownInQuery, ...fields.unknown]);
    return job;
  } finally {
    if (job?.id !== upload.jobId) await upload.discard();
  }
}
