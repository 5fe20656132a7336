/** Resolves when `done` settles, `ms` have passed or `signal` aborts, whichever is first, and leaves nothing behind. */
export async function waitAtMost(done: Promise<unknown>, ms: number, signal?: AbortSignal): Promise<void> {
  if (ms <= 0 || signal?.aborted) return;
  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => {
    stop = resolve;
  });
  const timer = setTimeout(stop, ms);
  signal?.addEventListener('abort', stop);
  done.then(stop, stop);
  await stopped;
  clearTimeout(timer);
  signal?.removeEventListener('abort', stop);
}
