import type { Kind } from '../formats/format.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Options } from '../summary/options.js';
import { AccessTally } from './access-tally.js';
import { EventTally } from './event-tally.js';

export type Tally = AccessTally | EventTally;

export function newTally(kernel: Kernel, options: Options, kind: Kind): Tally {
  return kind === 'access' ? new AccessTally(kernel, options) : new EventTally(kernel, options);
}
