// Turns a measurement into claims, and both into a table.
import type { Measurement, Spread } from './harness.js';
import type { Scenario, Target } from './scenarios.js';

export interface Claim extends Omit<Target, 'figure'> {
  /** Null if a side that it needs is missing. */
  figure: number | null;
  met: boolean | null;
}

export interface Result extends Measurement {
  scenario: string;
  normalisation?: string;
  /** Empty unless the answers agreed and every control was proved. */
  claims: Claim[];
}

export function resultOf(
  { name, normalisation, targets }: Pick<Scenario, 'name' | 'normalisation' | 'targets'>,
  measurement: Measurement,
): Result {
  const claims = (measurement.claimable ? targets : []).map(({ figure: compute, ...target }): Claim => {
    const figure = compute(measurement.sides);
    if (Number.isNaN(figure)) return { ...target, figure: null, met: null };
    return { ...target, figure, met: figure >= (target.atLeast ?? -Infinity) && figure <= (target.atMost ?? Infinity) };
  });
  return { scenario: name, normalisation, ...measurement, claims };
}

function cell(spread: Spread | undefined): string {
  return spread ? `${spread.median.toFixed(0)} (${spread.min.toFixed(0)}–${spread.max.toFixed(0)})` : '';
}

function describeClaim({ what, unit, figure, atLeast, atMost, met }: Claim): string {
  if (figure === null) return `- ${what}: not measured, as a side is missing`;
  const bound = atLeast === undefined ? `at most ${atMost}${unit}` : `at least ${atLeast}${unit}`;
  const verdict = (atLeast ?? atMost) === undefined ? '' : ` (${bound}: ${met ? 'met' : 'MISSED'})`;
  return `- ${what}: ${figure.toFixed(unit === '×' ? 2 : 0)}${unit}${verdict}`;
}

export function formatResult(result: Result): string {
  const rows = result.sides.map(({ side, corpus, missing, wall_ms, cpu_ms, peak_rss_mib }) => [
    side,
    corpus,
    ...(missing ? [`missing: ${missing}`, '', ''] : [wall_ms, cpu_ms, peak_rss_mib].map(cell)),
  ]);
  const table = [['side', 'corpus', 'wall ms', 'CPU ms', 'peak MiB'], new Array(5).fill('---'), ...rows];
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  return [
    `## ${result.scenario}`,
    ...(result.normalisation ? [result.normalisation] : []),
    ...(result.performance_claims_allowed
      ? table.map((row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`)
      : []),
    `performance_claims_allowed: ${result.performance_claims_allowed}, claimable: ${result.claimable}`,
    ...[...result.drift, ...result.unproved].map((reason) => `! ${reason}`),
    ...result.claims.map(describeClaim),
    '',
  ].join('\n');
}
