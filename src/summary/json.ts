// The summary's one serialisation: JSON with the ranking last, a row to a line. So no string has to hold all of a
// large summary, and a reader that wants the first rows can stop there.
import { createReadStream } from 'node:fs';
import type { RankedRequest, Summary } from './summary.js';
import { rankingFields } from './top.js';

const CHUNK_CHARACTERS = 256 << 10;
const CLOSING = ']}';
const LF = 0x0a;

/** JSON leaves DEL and the C1 controls as they are, and a terminal obeys them. */
function encode(json: string): Uint8Array {
  return new TextEncoder().encode(
    json.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`),
  );
}

export function serializeSummary({ ranked_requests: rows, ...head }: Summary): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  let text = `${JSON.stringify(head).slice(0, -1)},"ranked_requests":[`;
  let ending = '';
  rows.forEach(({ path, method, count, percentage }, index) => {
    // Runs of rows share a count, and writing a fraction is the slow part.
    if (count !== rows[index - 1]?.count) ending = `"count":${count},"percentage":${percentage}}`;
    text += `${index > 0 ? ',' : ''}\n{"path":${JSON.stringify(path)},"method":${JSON.stringify(method)},${ending}`;
    if (text.length < CHUNK_CHARACTERS) return;
    chunks.push(encode(text));
    text = '';
  });
  return [...chunks, encode(`${text}\n${CLOSING}\n`)];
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
      return { ...head, ...rankingFields(rows, head.distinct_requests, head.requests_total) };
    }
    if (head) rows.push(JSON.parse(line.endsWith(',') ? line.slice(0, -1) : line));
    else head = JSON.parse(line + CLOSING);
  }
  throw new Error('the stored summary is cut off');
}
