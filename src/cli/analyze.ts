import { once } from 'node:events';
import type { EngineSettings } from '../engine/engine.js';
import { type Analysis, type AnalysisRequest, SLICE_BYTES, totalBytes } from '../engine/request.js';
import type { Output } from '../report/render.js';
import { DEFAULT_TOP } from '../summary/option-values.js';
import type { Options } from '../summary/options.js';
import { findInputFiles } from './files.js';
import { readEngineSettings } from './settings.js';

/** Below this, starting threads costs more than they save. */
const MIN_BYTES_FOR_THREADS = 4 * SLICE_BYTES;
/** Only for that estimate: what a file is, its content tells. */
const COMPRESSED = /\.(gz|tgz|zst|bz2|xz|zip)$/;
const PROGRESS_EVERY_MS = 100;
const EXIT_ALERT = 3;

async function showProgress(total: number, bytesDone: () => number): Promise<() => void> {
  const { SingleBar, Presets } = await import('cli-progress');
  const bar = new SingleBar(
    { format: 'Reading {bar} {percentage}%', clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(total, 0);
  const timer = setInterval(() => bar.update(bytesDone()), PROGRESS_EVERY_MS);
  return () => {
    clearInterval(timer);
    bar.stop();
  };
}

async function run(request: AnalysisRequest, settings: EngineSettings): Promise<Analysis> {
  const total = totalBytes(request.files);
  if (
    total <
    (request.files.some(({ name }) => COMPRESSED.test(name)) ? MIN_BYTES_FOR_THREADS / 10 : MIN_BYTES_FOR_THREADS)
  )
    return (await import('../engine/task.js')).analyzeHere({ ...request, maxExpandedBytes: settings.maxExpandedBytes });
  const { Engine } = await import('../engine/engine.js');
  const engine = new Engine(settings);
  const { result, bytesDone } = engine.start(request);
  const progress = process.stderr.isTTY ? showProgress(total, bytesDone) : undefined;
  try {
    return await result;
  } finally {
    (await progress)?.();
    await engine.close();
  }
}

/** Writes the result to standard output, and sets the exit code. */
export async function analyze(paths: string[], options: Options, output: Output): Promise<void> {
  const settings = readEngineSettings(process.env);
  const files = await findInputFiles(paths);
  // Text and HTML show only the head of the ranking, so the rest is not worked out.
  const isForReading = output.as === 'text' || output.as === 'html';
  const top = options.top ?? (isForReading ? DEFAULT_TOP : undefined);
  const { json, headline } = await run(
    { files, options: { ...options, top }, ignoredFields: [], receivedAt: Date.now() },
    settings,
  );
  const chunks =
    output.as === 'json' ? json : await (await import('../report/render.js')).renderSummary(json, output, options.top);
  // Set first, as it also holds if the reader closes the pipe.
  if (headline.alerts_triggered > 0) process.exitCode = EXIT_ALERT;
  for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}
