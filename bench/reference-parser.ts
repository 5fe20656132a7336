// The plain way to read a combined log, written from its description and sharing no code with src/.

export interface ReferenceRecord {
  client: string;
  /** Milliseconds since 1970. */
  time: number;
  offsetMinutes: number;
  method: string;
  target: string;
  status: number;
  bytes: number;
  referrer?: string;
  agent?: string;
  host?: string;
  /** Microseconds. */
  latency?: number;
}

const LINE =
  /^(\S+) +\S+ +\S+ +\[(\d\d)\/(\w{3})\/(\d{4}):(\d\d:\d\d:\d\d) ([+-])(\d\d)(\d\d)\] +"(\S+) +(\S+) +\S+" +(\d+) +(\d+|-)(?: "((?:[^"\\]|\\.)*)" "((?:[^"\\]|\\.)*)"?)?(.*)/;
const HEALTH_CHECK = /^\/(health|healthz|readyz|ping|alive|_health)(\/|$)/;

/** Undefined for a line that is not in the format. */
export function parseLine(line: string): ReferenceRecord | undefined {
  const match = LINE.exec(line);
  if (!match) return undefined;
  const [, client, day, month, year, clock, sign, hours, minutes, method, target, status, size, referrer, agent, tail] =
    match;
  const time = Date.parse(`${day} ${month} ${year} ${clock} ${sign}${hours}${minutes}`);
  if (Number.isNaN(time)) return undefined;
  const seconds = tail && / (?:rt=)?(\d+\.\d+)/.exec(tail)?.[1];
  return {
    client,
    time,
    offsetMinutes: Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)),
    method,
    target,
    status: Number(status),
    bytes: Number(size) || 0,
    referrer,
    agent,
    host: tail ? / host=(\S+)/.exec(tail)?.[1] : undefined,
    latency: seconds ? Math.round(Number(seconds) * 1e6) : undefined,
  };
}

export function isHealthCheck({ target }: ReferenceRecord): boolean {
  return HEALTH_CHECK.test(target);
}

export function routeOf(target: string): string {
  return target.split('?')[0].replace(/\/(\d+|[\da-f]{16,}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})(?=\/|$)/gi, '/:id');
}
