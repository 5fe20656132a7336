// The summary's one serialisation: JSON with the ranking last, a row to a line. So no string has to hold all of a
// large summary, and a reader that wants the first rows can stop there.
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import type { RankedRequest, Summary } from './summary.js';
import { omittedFrom } from './top.js';

const CHUNK_BYTES = 256 << 10;
const CLOSING = ']}';
const LAST_LINE = `\n${CLOSING}\n`;
const LF = 0x0a;
const SPACE = 0x20;

export type SummaryHead = Omit<Summary, 'ranked_requests'>;

/** The rows of `ranked_requests`, each as a count and a "METHOD path" key in `bytes`. */
export interface Ranking {
  rows: number;
  bytes: Buffer;
  countOf(row: number): number;
  keyStart(row: number): number;
  keyEnd(row: number): number;
}

/** Takes the output a piece at a time. A piece is overwritten once this returns. */
export type Sink = (bytes: Uint8Array) => void;

/** JSON leaves DEL and the C1 controls as they are, and a terminal obeys them. */
function toJson(value: unknown): string {
  return JSON.stringify(value).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

const NEEDS_NO_ESCAPE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= SPACE && byte < 0x7f && byte !== 0x22 && byte !== 0x5c),
);

class Output {
  private readonly buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  private used = 0;

  constructor(private readonly sink: Sink) {}

  write(bytes: Uint8Array): void {
    if (this.used + bytes.length > CHUNK_BYTES) this.flush();
    if (bytes.length > CHUNK_BYTES) {
      this.sink(bytes);
      return;
    }
    this.buffer.set(bytes, this.used);
    this.used += bytes.length;
  }

  /** Writes UTF-8 as the inside of a JSON string. */
  writeText(bytes: Buffer, start: number, end: number): void {
    if (this.used + end - start > CHUNK_BYTES) this.flush();
    const { buffer } = this;
    let at = start;
    let to = this.used;
    while (at < end && to < CHUNK_BYTES && NEEDS_NO_ESCAPE[bytes[at]] === 1) buffer[to++] = bytes[at++];
    this.used = to;
    if (at < end) this.write(Buffer.from(toJson(bytes.toString('utf8', at, end)).slice(1, -1)));
  }

  flush(): void {
    if (this.used > 0) this.sink(this.buffer.subarray(0, this.used));
    this.used = 0;
  }
}

export function writeSummary(head: SummaryHead, { rows, bytes, countOf, keyStart, keyEnd }: Ranking, sink: Sink): void {
  const output = new Output(sink);
  const opening = '\n{"path":"';
  output.write(Buffer.from(`${toJson(head).slice(0, -1)},"ranked_requests":[${rows > 0 ? opening : ''}`));
  // Runs of rows share a method and a count, so all that lies between two paths is made once for each run.
  let ending = Buffer.alloc(0);
  let endingCount = 0;
  let method = bytes.subarray(0, 0);
  for (let row = 0; row < rows; row++) {
    const start = keyStart(row);
    const count = countOf(row);
    let space = start;
    while (space - start < method.length && bytes[space] === method[space - start]) space++;
    const isLast = row === rows - 1;
    if (count !== endingCount || space - start < method.length || bytes[space] !== SPACE || isLast) {
      while (bytes[space] !== SPACE) space++;
      method = bytes.subarray(start, space);
      endingCount = count;
      const rest = toJson({ method: method.toString(), count, percentage: (count * 100) / head.requests_total });
      ending = Buffer.from(`",${rest.slice(1)}${isLast ? '' : `,${opening}`}`);
    }
    output.writeText(bytes, space + 1, keyEnd(row));
    output.write(ending);
  }
  output.write(Buffer.from(LAST_LINE));
  output.flush();
}

/** The same bytes as `writeSummary` gives. */
export function serializeSummary({ ranked_requests: rows, ...head }: Summary): Uint8Array[] {
  const lines = rows.map((row, index) => `${index > 0 ? ',' : ''}\n${toJson(row)}`);
  return [`${toJson(head).slice(0, -1)},"ranked_requests":[`, ...lines, LAST_LINE].map((text) => Buffer.from(text));
}

/** False for a file that is missing or cut off. */
export async function isWholeSummary(path: string): Promise<boolean> {
  const file = await open(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
  if (!file) return false;
  try {
    const end = Buffer.alloc(LAST_LINE.length);
    await file.read(end, 0, end.length, Math.max((await file.stat()).size - end.length, 0));
    return end.toString() === LAST_LINE;
  } finally {
    await file.close();
  }
}

async function* linesOf(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<string> {
  let pending: Uint8Array[] = [];
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(LF); end >= 0; end = chunk.indexOf(LF, start)) {
      yield Buffer.concat([...pending, chunk.subarray(start, end)]).toString();
      pending = [];
      start = end + 1;
    }
    pending.push(chunk.subarray(start));
  }
}

/** Reads a serialised summary, from its file or its chunks, with at most `maxRanked` rows of `ranked_requests`. */
export async function readSummary(source: string | Uint8Array[], maxRanked: number): Promise<Summary> {
  let head: Summary | undefined;
  const rows: RankedRequest[] = [];
  for await (const line of linesOf(typeof source === 'string' ? createReadStream(source) : source)) {
    if (head && (line === CLOSING || rows.length === maxRanked)) {
      const requests = rows.reduce((sum, row) => sum + row.count, 0);
      return { ...head, ranked_requests_omitted: omittedFrom(head, rows.length, requests), ranked_requests: rows };
    }
    if (head) rows.push(JSON.parse(line.endsWith(',') ? line.slice(0, -1) : line));
    else head = JSON.parse(line + CLOSING);
  }
  throw new Error('the stored summary is cut off');
}
