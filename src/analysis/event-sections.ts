// Reads a finished tally of events as the summary's sections.
import { LEVELS } from '../summary/levels.js';
import { DEFAULT_TOP } from '../summary/option-values.js';
import type { Options } from '../summary/options.js';
import type { MessageRow, Summary } from '../summary/summary.js';
import { formatInstant, type TimeZone } from '../summary/time-zone.js';
import type { Locator } from './accounts.js';
import type { EventTally } from './event-tally.js';
import { firstInOrder } from './order.js';
import { buildTimeline } from './timeline.js';
import { describeEvents, describeLastSeen } from './traffic.js';

export type EventSections = Pick<Summary, 'timeline' | 'levels' | 'sources' | 'messages' | 'last_errors'>;

const WARN = LEVELS.indexOf('warn');

export function describeEventLog(tally: EventTally, options: Options, zone: TimeZone, locate: Locator): EventSections {
  const { sources, messages } = tally;
  const limit = options.top ?? DEFAULT_TOP;
  const levelOf = (id: number): number => messages.bytes[messages.keyStart(id)] - 0x30;
  const topMessages = (include?: (id: number) => boolean): MessageRow[] =>
    firstInOrder(
      messages.ids(),
      limit,
      (a, b) => messages.countOf(b) - messages.countOf(a) || messages.comparePairs(a, b),
      include,
    ).map((id) => ({
      message: messages.text(id).slice(2),
      level: LEVELS[levelOf(id)],
      count: messages.countOf(id),
      last_seen: describeLastSeen(messages.cells, id),
    }));
  const hasEvents = messages.size > 0;
  const lastErrors = tally.lastErrors.map(({ time, level, source, message, text, ...place }) => ({
    time: Number.isFinite(time) ? formatInstant(time) : null,
    level: LEVELS[level],
    source,
    message,
    ...locate(place),
    text,
  }));

  return {
    timeline: buildTimeline(tally.minutes, zone, options.bucket, describeEvents),
    levels: hasEvents
      ? LEVELS.map((level, index) => ({ level, count: tally.levels[index] })).filter(({ count }) => count > 0)
      : null,
    sources:
      sources.size > 0
        ? {
            distinct: sources.size,
            top: sources.top(limit).map((id) => ({ source: sources.text(id), ...describeEvents(sources.cells, id) })),
          }
        : null,
    messages: hasEvents
      ? { distinct: messages.size, top: topMessages(), errors: topMessages((id) => levelOf(id) < WARN) }
      : null,
    last_errors: hasEvents ? lastErrors : null,
  };
}
