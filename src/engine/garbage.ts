import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: NodeJS.GCFunction | undefined;

/**
 * Collects this thread's garbage now. V8 paces itself by its own heap, and so is slow to free large memory that
 * hangs off small objects: a kernel's memory, or the buffers of an upload.
 */
export function collectGarbage(type: 'minor' | 'major'): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as NodeJS.GCFunction;
  }
  if (type === 'minor') collect({ type });
  else collect();
}

/**
 * glibc hands freed memory back at once, and so faults in every page of an upload's buffers anew. Once it has freed a
 * large block it keeps twice that much: see M_MMAP_THRESHOLD in mallopt(3). The block's own pages are never touched.
 */
export function keepFreedMemory(bytes: number): void {
  Buffer.allocUnsafeSlow(bytes / 2);
}
