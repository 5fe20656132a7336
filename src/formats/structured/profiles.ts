// Structured formats whose names or units the usual rules would not get right.
import type { FormatName } from '../../summary/format-names.js';
import { MILLISECOND, NANOSECOND, SECOND } from '../durations.js';
import { type Binding, Role } from '../roles.js';

export interface Profile {
  name: FormatName;
  /** A file that has all of these fields is of this format. */
  signature: string[];
  /** By their exact names, the better first. The usual rules fill the other roles. */
  fields: Record<string, Role | [Role, Partial<Binding>]>;
}

export const PROFILES: Profile[] = [
  {
    name: 'caddy',
    signature: ['request.uri', 'request.method', 'duration', 'ts'],
    fields: { duration: [Role.Latency, { unit: SECOND }], size: Role.Bytes, 'request.remote_ip': Role.Client },
  },
  {
    name: 'traefik',
    signature: ['DownstreamStatus', 'RequestPath'],
    fields: {
      StartUTC: Role.Time,
      StartLocal: Role.Time,
      ClientHost: Role.Client,
      DownstreamStatus: Role.Status,
      DownstreamContentSize: Role.Bytes,
      Duration: [Role.Latency, { unit: NANOSECOND }],
      'request_X-Forwarded-For': Role.Forwarded,
    },
  },
  {
    name: 'envoy',
    signature: ['response_code', 'response_flags', 'duration'],
    fields: { duration: [Role.Latency, { unit: MILLISECOND }] },
  },
  {
    name: 'cloudflare',
    signature: ['EdgeResponseStatus'],
    fields: {
      EdgeStartTimestamp: Role.Time,
      EdgeEndTimestamp: Role.EndTime,
      ClientIP: Role.Client,
      ClientRequestMethod: Role.Method,
      ClientRequestURI: Role.Path,
      ClientRequestPath: Role.Path,
      ClientRequestHost: Role.Host,
      ClientRequestReferer: Role.Referrer,
      ClientRequestUserAgent: Role.Agent,
      EdgeResponseStatus: Role.Status,
      EdgeResponseBytes: Role.Bytes,
      EdgeTimeToFirstByteMs: [Role.Latency, { unit: MILLISECOND }],
    },
  },
  {
    name: 'google_cloud',
    signature: ['httpRequest.requestUrl'],
    fields: { 'httpRequest.latency': [Role.Latency, { unit: SECOND }] },
  },
  {
    name: 'heroku',
    signature: ['dyno', 'service', 'fwd'],
    fields: { service: [Role.Latency, { unit: MILLISECOND }], host: Role.Host, at: Role.Level, desc: Role.Message },
  },
];
