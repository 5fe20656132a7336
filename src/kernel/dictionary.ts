import { BATCH_ROWS, type Kernel, Selection } from './kernel.js';

const ENTRY_HEADER_BYTES = 8;
const LENGTH_BYTES = 4;
const PACK_BYTES = 256 << 10;

/** Keys in id order, each after its 32-bit length, in packs of at most `BATCH_ROWS`. Plain bytes that can change threads. */
export type PackedKeys = Uint8Array[];

/** Numbers distinct byte strings 0, 1, 2… in the order they are first seen. */
export class Dictionary {
  private readonly address: number;
  private readonly ids: Int32Array;

  constructor(private readonly kernel: Kernel) {
    this.address = kernel.exports.createDictionary();
    this.ids = kernel.allocateIntegers(BATCH_ROWS);
  }

  get size(): number {
    return this.kernel.exports.sizeOf(this.address);
  }

  /** One id for each selected row, or -1 where its span is absent. The next call overwrites the result. */
  intern(spans: Int32Array, { rows, count }: Selection): Int32Array {
    this.kernel.exports.intern(this.address, spans.byteOffset, rows.byteOffset, count, this.ids.byteOffset);
    return this.ids;
  }

  text(id: number): string {
    const start = this.startOf(id);
    const end = start + this.lengthAt(start);
    return this.kernel.bytesUpTo(end).toString('utf8', start, end);
  }

  /** Byte order. */
  compare(a: number, b: number): number {
    return this.kernel.exports.compareKeys(this.address, a, b);
  }

  /** For keys of the form "word rest": byte order of the rest, then of the word. */
  comparePairs(a: number, b: number): number {
    return this.kernel.exports.comparePairs(this.address, a, b);
  }

  /** Overwrites the kernel's scratch. */
  pack(): PackedKeys {
    const { exports, scratch } = this.kernel;
    const packs: PackedKeys = [];
    for (let first = 0, size = this.size; first < size; ) {
      let end = first;
      for (let bytes = 0; end < size && end - first < BATCH_ROWS && bytes < PACK_BYTES; end++) {
        bytes += this.lengthAt(this.startOf(end));
      }
      packs.push(new Uint8Array(scratch.subarray(0, exports.packKeys(this.address, first, end, scratch.byteOffset))));
      first = end;
    }
    return packs;
  }

  /** Interns another dictionary's `size` keys, and returns their ids here. Overwrites the kernel's scratch. */
  absorb(packs: PackedKeys, size: number): Int32Array {
    const { scratch } = this.kernel;
    const spans = this.kernel.allocateSpans();
    const selection = new Selection(this.kernel);
    const ids = new Int32Array(size);
    let done = 0;
    for (const pack of packs) {
      scratch.set(pack);
      let row = 0;
      for (let at = 0; at < pack.length; row++) {
        const start = at + LENGTH_BYTES;
        at = start + scratch.readUInt32LE(at);
        spans[2 * row] = scratch.byteOffset + start;
        spans[2 * row + 1] = scratch.byteOffset + at;
        selection.rows[row] = row;
      }
      selection.count = row;
      ids.set(this.intern(spans, selection).subarray(0, row), done);
      done += row;
    }
    return ids;
  }

  private startOf(id: number): number {
    return (this.kernel.exports.entryOf(this.address, id) >>> 0) + ENTRY_HEADER_BYTES;
  }

  private lengthAt(start: number): number {
    return this.kernel.bytesUpTo(start).readUInt32LE(start - LENGTH_BYTES);
  }
}
