// What was counted in a part of the input, on its way to the machine that merges. Only the same build can read it.
import { randomUUID } from 'node:crypto';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { LaneData } from './lane.js';

export interface Counted extends LaneData {
  bytesExpanded: number;
}

/** A part that is done twice replaces itself, so it is never counted twice. */
export function writePart(path: string, counted: Counted): void {
  const unfinished = `${path}.${randomUUID()}`;
  writeFileSync(unfinished, serialize(counted), { mode: 0o600 });
  renameSync(unfinished, path);
}

/** A part that cannot be read is removed, so that the next try does it again. */
export function readPart(path: string): Counted {
  try {
    return deserialize(readFileSync(path));
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
}
