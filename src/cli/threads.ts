// The threads of `parsergo analyze`.
import { statSync } from 'node:fs';
import type { Engine, EngineSettings } from '../engine/engine.js';
import { SLICE_BYTES, totalBytes } from '../engine/request.js';
import { readEngineSettings } from './settings.js';

/** Below this, starting threads costs more than they save. */
const MIN_BYTES_FOR_THREADS = 4 * SLICE_BYTES;
/** Only for that estimate: what a file is, its content tells. */
const COMPRESSED = /\.(gz|tgz|zst|bz2|xz|zip)$/;

let engine: Engine | undefined;

export function isWorthThreads(files: { name: string; size: number }[]): boolean {
  return totalBytes(files) * (files.some(({ name }) => COMPRESSED.test(name)) ? 10 : 1) >= MIN_BYTES_FOR_THREADS;
}

/** Idle threads do not keep the process alive. */
export async function sharedEngine(settings: EngineSettings): Promise<Engine> {
  engine ??= new (await import('../engine/engine.js')).Engine(settings);
  return engine;
}

/** A guess from arguments that are not parsed yet. If it is wrong, only time is lost. */
export async function startThreadsEarly(args: string[]): Promise<void> {
  try {
    const files = args.map((name) => ({ name, size: statSync(name, { throwIfNoEntry: false })?.size ?? 0 }));
    if (isWorthThreads(files)) await sharedEngine(readEngineSettings(process.env));
  } catch {
    // The command meets the same fault, and says what it is.
  }
}
