const PAGE_BYTES: u64 = 65536;
/** Vector loads may run this far past the end of a string. */
const OVERREAD_BYTES: u64 = 64;

let top: u64 = 0;

/** Zeroed, 16-byte-aligned memory. Nothing is freed: a kernel lives for one task and is dropped whole. */
export function allocate(bytes: u32): usize {
  const start = (max(top, u64(__heap_base)) + 15) & ~15;
  top = start + u64(bytes);
  const missingPages = i32((top + OVERREAD_BYTES + PAGE_BYTES - 1) / PAGE_BYTES) - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  return usize(start);
}

// JavaScript's own fill and copy work an element at a time on shared memory.

export function fill(address: usize, byte: u8, bytes: u32): void {
  memory.fill(address, byte, bytes);
}

export function copy(to: usize, from: usize, bytes: u32): void {
  memory.copy(to, from, bytes);
}
