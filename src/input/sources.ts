import type { ByteSource } from './file.js';

const CHUNK_BYTES = 64 << 10;
const EMPTY: Buffer = Buffer.alloc(0);

/** Moves the start of `from` into `into`, and returns the count. On shared memory `fill` is a memcpy, and `copy` is not. */
function move(from: Buffer, into: Buffer): number {
  const length = Math.min(from.length, into.length);
  if (length > 0) into.fill(from.subarray(0, length), 0, length);
  return length;
}

/** A source whose next bytes can be looked at before they are read. */
export class Peekable implements ByteSource {
  private ahead = EMPTY;
  private hasEnded = false;

  constructor(private readonly source: ByteSource) {}

  /** The next `length` bytes, or all that are left. */
  async peek(length: number): Promise<Buffer> {
    while (this.ahead.length < length && !this.hasEnded) {
      // Most files are small, so the room grows with what there is.
      const grown = Buffer.allocUnsafe(Math.min(length, Math.max(this.ahead.length * 8, 4096)));
      let filled = this.ahead.copy(grown);
      while (filled < grown.length && !this.hasEnded) {
        const read = await this.source.read(grown.subarray(filled));
        filled += read;
        this.hasEnded = read === 0;
      }
      this.ahead = grown.subarray(0, filled);
    }
    return this.ahead.subarray(0, length);
  }

  /** Drops the zeros that logrotate's copytruncate leaves, by fours so that wide characters stay whole. */
  async skipZeros(): Promise<void> {
    for (
      let head = await this.peek(4096);
      head.length >= 4 && head.readUInt32LE(0) === 0;
      head = await this.peek(CHUNK_BYTES)
    ) {
      let at = 0;
      while (at + 4 <= head.length && head.readUInt32LE(at) === 0) at += 4;
      this.ahead = this.ahead.subarray(at);
    }
  }

  read(into: Buffer): number | Promise<number> {
    if (this.ahead.length === 0) return this.hasEnded ? 0 : this.source.read(into);
    const length = move(this.ahead, into);
    this.ahead = this.ahead.subarray(length);
    return length;
  }
}

/** `convert` gets each chunk, which it may overwrite, and then `undefined`. */
export function transformed(source: ByteSource, convert: (chunk: Buffer | undefined) => Buffer): ByteSource {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let pending = EMPTY;
  let hasEnded = false;
  return {
    async read(into) {
      while (pending.length === 0 && !hasEnded) {
        const read = await source.read(chunk);
        hasEnded = read === 0;
        pending = convert(hasEnded ? undefined : chunk.subarray(0, read));
      }
      const length = move(pending, into);
      pending = pending.subarray(length);
      return length;
    },
  };
}

/** Tells `onRead` of each piece as it passes. */
export function counted(source: ByteSource, onRead: (bytes: number) => void): ByteSource {
  return {
    async read(into) {
      const read = await source.read(into);
      onRead(read);
      return read;
    },
  };
}
