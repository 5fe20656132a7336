/**
 * The first and last index of the body of a log, given its counts at rising times. Strays are the few records that lie
 * beyond a gap of at least `leastGap` and twice the body's span.
 */
export function bodyOf(
  times: ArrayLike<number>,
  counts: ArrayLike<number>,
  leastGap: number,
): [first: number, last: number] {
  let total = 0;
  for (let index = 0; index < counts.length; index++) total += counts[index];
  let [first, last] = innerRange(counts, Math.max(total / 20, total > 3 ? 1 : 0));
  const longestGap = Math.max(2 * (times[last] - times[first]), leastGap);
  while (first > 0 && times[first] - times[first - 1] <= longestGap) first--;
  while (last < times.length - 1 && times[last + 1] - times[last] <= longestGap) last++;
  return [first, last];
}

/** The indexes that are left when up to `trimmed` records go from each end. */
export function innerRange(counts: ArrayLike<number>, trimmed: number): [first: number, last: number] {
  let first = 0;
  let last = counts.length - 1;
  for (let seen = counts[first]; seen <= trimmed; seen += counts[first]) first++;
  for (let seen = counts[last]; seen <= trimmed; seen += counts[last]) last--;
  return [first, last];
}
