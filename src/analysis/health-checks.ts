import { type Batch, Outcome } from '../formats/batch.js';
import { SLASH } from '../formats/bytes.js';
import type { Ledger } from './ledger.js';

const PATHS = ['/health', '/healthz', '/readyz', '/ping', '/alive', '/_health'].map((path) => Buffer.from(path));

/** Whether a health path could have these as its second and third bytes. Nearly every target ends here. */
const COULD_START = new Uint8Array(1 << 16);
for (const path of PATHS) COULD_START[(path[1] << 8) | path[2]] = 1;

function isUnder(path: Buffer, memory: Buffer, start: number, end: number): boolean {
  const pathEnd = start + path.length;
  if (pathEnd > end || (pathEnd < end && memory[pathEnd] !== SLASH)) return false;
  for (let at = 0; at < path.length; at++) if (memory[start + at] !== path[at]) return false;
  return true;
}

/** Enters the batch's health checks in the ledger, and if `excludes` gives them their outcome. */
export function findHealthChecks(
  { rows, outcomes, target, status, memory }: Batch,
  ledger: Ledger,
  excludes: boolean,
): void {
  for (let row = 0; row < rows; row++) {
    const start = target[2 * row];
    if (start < 0 || COULD_START[(memory[start + 1] << 8) | memory[start + 2]] === 0) continue;
    if (outcomes[row] !== Outcome.Record || !isHealthPath(memory, start, target[2 * row + 1])) continue;
    ledger.healthChecks++;
    if (status[row] >= 400) ledger.failingHealthChecks++;
    if (excludes) outcomes[row] = Outcome.HealthCheck;
  }
}

function isHealthPath(memory: Buffer, start: number, end: number): boolean {
  return PATHS.some((path) => isUnder(path, memory, start, end));
}
