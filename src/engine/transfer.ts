/** The buffers under the typed arrays in a value, so that they move to another thread without a copy. */
export function buffersIn(value: unknown): ArrayBuffer[] {
  const found = new Set<ArrayBuffer>();
  const search = (part: unknown): void => {
    if (!ArrayBuffer.isView(part))
      for (const inner of typeof part === 'object' ? Object.values(part ?? {}) : []) search(inner);
    else if (part.buffer instanceof ArrayBuffer) found.add(part.buffer); // A shared one needs no moving.
  };
  search(value);
  return [...found];
}
