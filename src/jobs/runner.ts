import type { Logger } from 'pino';
import type { Engine, HeadStart } from '../engine/engine.js';
import { type AnalysisRequest, totalBytes } from '../engine/request.js';
import { AnalysisError, type Failure } from '../summary/failure.js';
import type { Headline } from '../summary/figures.js';

export type Ending = { state: 'succeeded'; headline: Headline; bytes: number } | { state: 'failed'; failure: Failure };

export interface Progress {
  bytes_done: number;
  bytes_total: number;
}

/** One analysis on its way from the input to a summary file. */
export interface Work {
  /** Never rejects. */
  ending: Promise<Ending>;
  progress(): Progress;
  cancel(): void;
}

export function spillFolderOf(summaryPath: string): string {
  return `${summaryPath}.spill`;
}

export function startWork(
  engine: Engine,
  request: AnalysisRequest,
  summaryPath: string,
  log: Logger,
  headStart?: HeadStart,
): Work {
  const run = engine.start({ ...request, summaryPath, spillFolder: spillFolderOf(summaryPath) }, headStart);
  let isCancelled = false;
  const explain = (error: unknown): Failure => {
    if (error instanceof AnalysisError) return error.failure;
    if (!isCancelled) log.error({ err: error }, 'analysis failed');
    return {
      code: 'analysis_failed',
      message: "the analysis stopped unexpectedly; send the log again, or see the service's log",
    };
  };
  const ending = run.result
    .then(({ headline, bytes }): Ending => ({ state: 'succeeded', headline, bytes }))
    .catch((error): Ending => ({ state: 'failed', failure: explain(error) }));
  return {
    ending,
    progress: () => ({ bytes_done: run.bytesDone(), bytes_total: totalBytes(request.files) }),
    cancel() {
      isCancelled = true;
      run.cancel();
    },
  };
}
