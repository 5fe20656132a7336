import { Refusal } from './refusal.js';

/** Keeps the uploads on disk under a limit, by giving up those of the oldest finished jobs. */
export class Storage {
  /** Bytes by job id, for uploads that are arriving or not yet analysed. */
  private readonly needed = new Map<string, number>();
  /** The same for finished jobs, oldest first. */
  private readonly kept = new Map<string, number>();
  private neededBytes = 0;
  private keptBytes = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly evict: (id: string) => void,
  ) {}

  /** Refuses an upload that cannot fit, before anything is given up for it. */
  checkRoom(bytes: number): void {
    if (this.neededBytes + bytes <= this.maxBytes) return;
    const advice =
      bytes > this.maxBytes
        ? 'send less, or raise PARSERGO_MAX_STORAGE_BYTES'
        : 'retry once other uploads are analysed';
    throw new Refusal(
      'insufficient_storage',
      `there is no room for the upload within ${this.maxBytes} bytes of storage; ${advice}`,
    );
  }

  /** Makes room for more of an upload. */
  claim(id: string, bytes: number): void {
    this.checkRoom(bytes);
    this.needed.set(id, (this.needed.get(id) ?? 0) + bytes);
    this.neededBytes += bytes;
    for (const [oldest] of this.kept) {
      if (this.neededBytes + this.keptBytes <= this.maxBytes) break;
      this.release(oldest);
      this.evict(oldest);
    }
  }

  /** From now on the upload may be given up. */
  keep(id: string): void {
    const bytes = this.needed.get(id) ?? 0;
    this.release(id);
    this.kept.set(id, bytes);
    this.keptBytes += bytes;
  }

  release(id: string): void {
    this.neededBytes -= this.needed.get(id) ?? 0;
    this.keptBytes -= this.kept.get(id) ?? 0;
    this.needed.delete(id);
    this.kept.delete(id);
  }
}
