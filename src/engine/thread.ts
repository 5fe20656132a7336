// The entry point of a parsing thread.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { collectGarbage } from './garbage.js';
import { totalBytes } from './request.js';
import { runTask, type Task } from './task.js';
import { buffersIn } from './transfer.js';

/** Roughly what a kernel touches before it holds any key. */
const KERNEL_BYTES = 1 << 20;
const COLLECT_AFTER_BYTES = 16 << 20;

let uncollectedBytes = 0;

export default async function work(task: Task): Promise<unknown> {
  const result = await runTask(task);
  uncollectedBytes += KERNEL_BYTES + totalBytes(task.request.files);
  if (uncollectedBytes >= COLLECT_AFTER_BYTES) {
    uncollectedBytes = 0;
    setImmediate(collectGarbage, 'major');
  }
  const movable = { [transferableSymbol]: buffersIn(result), [valueSymbol]: result };
  return move(movable as unknown as Parameters<typeof move>[0]);
}

/** Answers once the thread has loaded everything that a task needs. */
export function ping(): boolean {
  return true;
}
