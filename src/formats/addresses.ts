import { type Batch, Outcome, setSpan } from './batch.js';
import { COLON, COMMA, DOT, isDigit, isHexDigit, LEFT_BRACKET, RIGHT_BRACKET, SPACE } from './bytes.js';

/** Cuts clients such as `192.0.2.1:443` and `[2001:db8::1]:443` down to their address. */
export function dropPorts(batch: Batch): void {
  const { rows, memory, client, outcomes } = batch;
  for (let row = 0; row < rows; row++) {
    const start = client[2 * row];
    if (start < 0 || outcomes[row] !== Outcome.Record) continue;
    const end = client[2 * row + 1];
    let last = end - 1;
    while (last > start && isDigit(memory[last])) last--;
    const addressEnd = memory[last] === COLON && last < end - 1 ? last : end;
    if (memory[start] === LEFT_BRACKET && memory[addressEnd - 1] === RIGHT_BRACKET && addressEnd - start > 2) {
      setSpan(client, row, start + 1, addressEnd - 1);
    } else if (addressEnd < end && addressEnd > start) {
      // With an earlier colon it is a bare IPv6 address, whose last group is no port.
      let firstColon = start;
      while (memory[firstColon] !== COLON) firstColon++;
      if (firstColon === addressEnd) client[2 * row + 1] = addressEnd;
    }
  }
}

function looksLikeAddress(memory: Buffer, start: number, end: number): boolean {
  let dots = 0;
  let colons = 0;
  for (let at = start; at < end; at++) {
    const byte = memory[at];
    if (byte === DOT) dots++;
    else if (byte === COLON) colons++;
    else if (!isHexDigit(byte) && byte !== LEFT_BRACKET && byte !== RIGHT_BRACKET) return false;
  }
  return dots === 3 || colons >= 2;
}

/** Makes the first address of an X-Forwarded-For list the row's client. False if the list has none. */
export function takeForwardedClient(batch: Batch, row: number, start: number, end: number): boolean {
  const { memory } = batch;
  for (let from = start; from < end; ) {
    let to = from;
    while (to < end && memory[to] !== COMMA && memory[to] !== SPACE) to++;
    if (looksLikeAddress(memory, from, to)) {
      setSpan(batch.client, row, from, to);
      batch.notes.add('forwarded_seen');
      return true;
    }
    from = to + 1;
  }
  return false;
}
