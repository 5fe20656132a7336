// What is compared with what, and the figures that it must reach.
import type { Field } from './answer.js';
import type { CorpusName } from './corpora.js';
import type { SideResult } from './harness.js';
import { rankingReference, type Side, service } from './sides.js';

export interface Target {
  what: string;
  unit: '×' | ' MiB' | ' ms';
  /** From the sides' results, in the scenario's order. NaN if one that it needs is missing. */
  figure(sides: SideResult[]): number;
  atLeast?: number;
  atMost?: number;
}

export interface Scenario {
  name: string;
  corpus: CorpusName;
  /** Ours comes first. A side reads the scenario's corpus unless it names another. */
  sides: { side: Side; corpus?: CorpusName; compare?: Field[] }[];
  /** Where the sides define something differently, and what is done about it. */
  normalisation?: string;
  /** Whether every table of ours is also checked against the reference. */
  checksEveryTable?: boolean;
  rounds: number;
  targets: Target[];
}

const wall = (side: SideResult): number => side.wall_ms?.median ?? Number.NaN;
const peak = (side: SideResult): number => side.peak_rss_mib?.median ?? Number.NaN;

export const SCENARIOS: Scenario[] = (['nasa', 'modern'] as const).map((corpus) => ({
  name: `upload-${corpus}`,
  corpus,
  sides: [{ side: service }, { side: rankingReference }],
  checksEveryTable: true,
  rounds: 5,
  targets: [
    { what: 'speed against the reference', unit: '×', figure: ([ours, other]) => wall(other) / wall(ours), atLeast: 3 },
    { what: "the service's peak RSS", unit: ' MiB', figure: ([ours]) => peak(ours), atMost: 300 },
    {
      what: 'slowest /healthz',
      unit: ' ms',
      figure: ([ours]) => ours.slowest_probe_ms?.max ?? Number.NaN,
      atMost: 100,
    },
  ],
}));
