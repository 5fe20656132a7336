// The PARSERGO_* environment variables.

import { availableParallelism } from 'node:os';
import type { EngineSettings } from '../engine/engine.js';
import type { JobLimits } from '../jobs/jobs.js';

export interface Settings extends EngineSettings, JobLimits {
  /** Undefined means every interface. */
  host: string | undefined;
  port: number;
  maxUploadBytes: number;
}

/** A setting that the program cannot start with. */
export class SettingError extends Error {}

const MAX_THREADS = 256;
const GO_UNITS_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 3.6e6 };
const GO_DURATION_PART = /(\d+\.?\d*|\.\d+)(ns|us|µs|μs|ms|s|m|h)/gy;

/** A positive duration as Go writes it, such as `1h30m`. */
function parseDurationMs(text: string): number | undefined {
  const unsigned = text.replace(/^\+/, '');
  const parts = [...unsigned.matchAll(GO_DURATION_PART)];
  const ms = parts.reduce((sum, [, number, unit]) => sum + Number(number) * GO_UNITS_MS[unit], 0);
  return ms > 0 && parts.map(([part]) => part).join('') === unsigned ? ms : undefined;
}

function parsePositiveInteger(text: string): number | undefined {
  return /^\+?\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined;
}

function parseAddress(text: string): Pick<Settings, 'host' | 'port'> {
  const match = /^(?:\[([^\]]+)\]|([^:]*)):(\d{1,5})$/.exec(text);
  if (!match || Number(match[3]) > 65535) {
    throw new SettingError(
      `PARSERGO_ADDR cannot be "${text}": use host:port, such as 127.0.0.1:3120, :3120 or [::1]:3120`,
    );
  }
  return { host: match[1] ?? (match[2] || undefined), port: Number(match[3]) };
}

function readCount(env: NodeJS.ProcessEnv, name: string, most = Number.MAX_SAFE_INTEGER): number | undefined {
  const text = env[name]?.trim();
  const count = text ? parsePositiveInteger(text) : undefined;
  if (!text || (count && count <= most)) return count;
  throw new SettingError(
    `${name} cannot be "${text}": use a whole number ${most < Number.MAX_SAFE_INTEGER ? `from 1 to ${most}` : 'above 0'}`,
  );
}

function readSwitch(env: NodeJS.ProcessEnv, name: string): boolean | undefined {
  const text = env[name]?.trim();
  if (!text) return undefined;
  if (/^(true|1|false|0)$/i.test(text)) return /^(true|1)$/i.test(text);
  throw new SettingError(`${name} cannot be "${text}": use true or false`);
}

export function readEngineSettings(env: NodeJS.ProcessEnv): EngineSettings {
  return {
    threads: readCount(env, 'PARSERGO_THREADS', MAX_THREADS) ?? availableParallelism(),
    maxExpandedBytes: readCount(env, 'PARSERGO_MAX_EXPANDED_BYTES'),
  };
}

export function readSettings(env: NodeJS.ProcessEnv, warn: (message: string) => void): Settings {
  // parsergo starts in spite of an unusable value of its own settings, so we do too.
  const orDefault = (
    name: string,
    parse: (text: string) => number | undefined,
    fallback: string,
    expected: string,
  ): number => {
    const text = env[name]?.trim() || fallback;
    const value = parse(text);
    if (value === undefined) warn(`${name} cannot be "${text}": use ${expected}. Taking the default, ${fallback}`);
    return value ?? (parse(fallback) as number);
  };
  const maxUploadBytes = orDefault(
    'PARSERGO_MAX_UPLOAD_BYTES',
    parsePositiveInteger,
    String(10 * 2 ** 30),
    'a number of bytes',
  );
  return {
    ...parseAddress(env.PARSERGO_ADDR?.trim() || '127.0.0.1:3120'),
    maxUploadBytes,
    maxStorageBytes: readCount(env, 'PARSERGO_MAX_STORAGE_BYTES') ?? Math.max(20 * 2 ** 30, 2 * maxUploadBytes),
    keepsInput: readSwitch(env, 'PARSERGO_KEEP_INPUT') ?? true,
    queueLimit: orDefault('PARSERGO_QUEUE_LIMIT', parsePositiveInteger, '16', 'a number above 0'),
    retentionMs: orDefault('PARSERGO_RETENTION', parseDurationMs, '24h', 'a duration such as 90s or 1h30m'),
    ...readEngineSettings(env),
  };
}
