import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** The functions in `assembly/`. Addresses are offsets into the kernel's memory. */
interface KernelExports {
  allocate(bytes: number): number;
  fill(address: number, byte: number, bytes: number): void;
  copy(to: number, from: number, bytes: number): void;
  seedHash(random: number): void;
  splitLines(from: number, end: number, maxRows: number, lineStarts: number, texts: number): number;
  scan(program: number, texts: number, rows: number, verdicts: number): number;
  createDictionary(cells: number): number;
  sizeOf(dictionary: number): number;
  usedBytes(dictionary: number): number;
  clear(dictionary: number): void;
  firstChunk(dictionary: number): number;
  intern(dictionary: number, spans: number, rows: number, count: number, ids: number): void;
  compareKeys(dictionary: number, a: number, b: number): number;
  comparePairs(dictionary: number, a: number, b: number): number;
  sortPairs(dictionary: number, ids: number, count: number, spare: number): void;
}

/** Rows in a batch: few enough that all its columns and text stay in the processor's cache. */
export const BATCH_ROWS = 1024;
/** Room for all the text that one batch can derive from its lines. Pages that are never touched cost nothing. */
const SCRATCH_BYTES = 96 << 20;
const HASH_SEED = randomBytes(1032);

// The path goes through dist/ so that tests, which load this file from src/, find the built kernel too.
const compiled = new WebAssembly.Module(readFileSync(new URL('../../dist/kernel/kernel.wasm', import.meta.url)));

export interface MemoryViews {
  bytes: Buffer;
  words: Uint32Array;
  cells: Float64Array;
}

function viewsOf(buffer: ArrayBuffer): MemoryViews {
  return { bytes: Buffer.from(buffer), words: new Uint32Array(buffer), cells: new Float64Array(buffer) };
}

/**
 * One instance of the WebAssembly kernel, with its memory. Only one thread writes to it. The memory is declared
 * shared so that growing it leaves typed-array views valid, and so that another thread can read a finished tally in place.
 */
export class Kernel {
  readonly exports: KernelExports;
  /** Where callers put text that they derive, such as a route. */
  readonly scratch: Buffer;
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: 65535, shared: true });
  private views = viewsOf(this.memory.buffer);

  constructor() {
    const instance = new WebAssembly.Instance(compiled, { env: { memory: this.memory } });
    this.exports = instance.exports as unknown as KernelExports;
    this.scratch = this.allocateBytes(SCRATCH_BYTES);
    HASH_SEED.copy(this.scratch);
    this.exports.seedHash(this.scratch.byteOffset);
  }

  /** The whole memory as it is now. Earlier views stay valid, but end where the memory then did. */
  view(): MemoryViews {
    if (this.views.bytes.buffer !== this.memory.buffer) this.views = viewsOf(this.memory.buffer);
    return this.views;
  }

  /** An allocated array's address is its `byteOffset`. */
  allocateBytes(length: number): Buffer {
    const address = this.exports.allocate(length) >>> 0;
    return Buffer.from(this.memory.buffer, address, length);
  }

  allocateIntegers(length: number): Int32Array {
    const { buffer, byteOffset } = this.allocateBytes(length * 4);
    return new Int32Array(buffer, byteOffset, length);
  }

  allocateNumbers(length: number): Float64Array {
    const { buffer, byteOffset } = this.allocateBytes(length * 8);
    return new Float64Array(buffer, byteOffset, length);
  }

  /** A column of byte ranges: row `r` runs from `spans[2r]` to `spans[2r + 1]`, and is absent if that start is negative. */
  allocateSpans(): Int32Array {
    return this.allocateIntegers(BATCH_ROWS * 2);
  }
}

/** Some of a batch's rows, in order. */
export class Selection {
  readonly rows: Int32Array;
  count = 0;

  constructor(kernel: Kernel) {
    this.rows = kernel.allocateIntegers(BATCH_ROWS);
  }
}
