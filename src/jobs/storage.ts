import type { Census } from './catalog.js';
import { Refusal } from './refusal.js';
import type { Store } from './store.js';

/** Keeps the uploads on disk under a limit, by giving up those of the oldest finished jobs. */
export class Storage {
  /** Bytes by job id, of the uploads that are on their way to this process. */
  private readonly arriving = new Map<string, number>();

  constructor(
    private readonly store: Store,
    private readonly maxBytes: number,
  ) {}

  /** Refuses an upload that cannot fit, before anything is given up for it. Returns the bytes that would be too many. */
  checkRoom({ neededBytes, keptBytes }: Census, bytes: number, id?: string): number {
    let needed = neededBytes + bytes;
    for (const [other, size] of this.arriving) if (other !== id) needed += size;
    if (needed <= this.maxBytes) return needed + keptBytes - this.maxBytes;
    const advice =
      bytes > this.maxBytes
        ? 'send less, or raise PARSERGO_MAX_STORAGE_BYTES'
        : 'retry once other uploads are analysed';
    throw new Refusal(
      'insufficient_storage',
      `there is no room for the upload within ${this.maxBytes} bytes of storage; ${advice}`,
    );
  }

  /** Makes room for an upload that has grown to so many bytes. */
  async claim(id: string, bytes: number): Promise<void> {
    this.arriving.set(id, bytes);
    while (this.checkRoom(await this.store.catalog.census(), bytes, id) > 0) {
      const oldest = await this.store.catalog.oldestKept();
      if (!oldest) return;
      await this.store.discardInput(oldest);
    }
  }

  release(id: string): void {
    this.arriving.delete(id);
  }
}
