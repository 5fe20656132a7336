// Application formats with a fixed head. What follows a pattern's match is the message.
import type { FormatName } from '../../summary/format-names.js';
import { eachRow, Outcome, type Parser, setSpan } from '../batch.js';
import { levelOfField, UNKNOWN_LEVEL } from '../levels.js';
import type { Workbench } from '../workbench.js';

export interface EventPattern {
  name: FormatName;
  /** With the groups `time`, `level` and perhaps `source`. Every repeat is bounded or ends at a fixed character. */
  head: RegExp;
  /** The program, where lines do not say. */
  source?: string;
  /** Levels that have no name of the usual kind. */
  levels?: Record<string, string>;
  /** Where the message's fixed part ends. */
  contextFrom?: string;
}

export const EVENT_PATTERNS: EventPattern[] = [
  {
    name: 'nginx_error',
    head: /^(?<time>\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d) \[(?<level>[a-z]+)\] \d+#\d+: (?:\*\d+ )?/,
    source: 'nginx',
    contextFrom: ', client: ',
  },
  {
    name: 'apache_error',
    head: /^\[(?<time>[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d [\d:.]{8,15} \d{4})\] \[(?:(?<source>\w{0,40}):)?(?<level>[a-z]+\d?)\] (?:\[(?:pid|client|remote) [^\]]{1,99}\] ){0,3}/,
    contextFrom: ', referer: ',
  },
  {
    name: 'glog',
    head: /^(?<level>[IWEF])(?<time>(?:\d{4}){1,2} \d\d:\d\d:\d\d\.\d{3,9}) {1,9}\w{1,20} (?<source>[^\s:\]]{1,99}):\d+\] /,
  },
  {
    name: 'redis',
    head: /^\d{1,9}:[MSCX] (?<time>\d\d [A-Z][a-z]{2} \d{4} [\d:.]{12}) (?<level>[.*#-]) /,
    source: 'redis',
    levels: { '.': 'debug', '-': 'debug', '*': 'info', '#': 'warn' },
  },
];

export function patternParser(
  { batch, times }: Workbench,
  { head, source, levels, contextFrom }: EventPattern,
): Parser {
  return eachRow(batch, (row) => {
    const line = batch.latin1(row);
    const match = head.exec(line);
    if (!match?.groups) return Outcome.Unsure;
    const { time, level, source: ownSource } = match.groups;
    const base = batch.text[2 * row];
    const timeStart = base + line.indexOf(time);
    if (!times.setFromField(row, timeStart, timeStart + time.length)) return Outcome.InvalidTime;
    const name = Buffer.from(levels?.[level] ?? level);
    batch.level[row] = levelOfField(name, 0, name.length) ?? UNKNOWN_LEVEL;
    if (source) batch.setText(batch.source, row, source);
    else batch.setPiece(batch.source, row, ownSource);
    const context = contextFrom ? line.indexOf(contextFrom, match[0].length) : -1;
    setSpan(batch.message, row, base + match[0].length, base + (context < 0 ? line.length : context));
    return Outcome.Record;
  });
}
