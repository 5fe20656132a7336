import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { startServer } from '../../src/cli/server.js';
import { readSettings } from '../../src/cli/settings.js';
import { Engine } from '../../src/engine/engine.js';
import { entriesOf, line, ROOT } from './logs.js';

export const COMMAND = join(ROOT, 'dist/cli/main.js');

/** Runs the built command. */
export function parsergo(args, { input = '', env = {} } = {}) {
  return new Promise((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 1 << 28 };
    const child = execFile(process.execPath, [COMMAND, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

export function formOf(input, fields = {}) {
  const body = new FormData();
  const files = typeof input === 'string' || input instanceof Uint8Array ? [['access.log', input]] : input;
  for (const [name, content] of files) body.append('file', new Blob([content]), name);
  for (const [name, value] of entriesOf(fields)) body.append(name, value);
  return body;
}

export function clientOf(url) {
  const get = (path, init) => fetch(url + path, init);
  const post = (input = line(), fields = {}, { query = '', headers = {} } = {}) =>
    get(`/v1/analyses${query}`, { method: 'POST', body: formOf(input, fields), headers });
  const json = async (path) => (await get(path)).json();
  /** Submits, waits for the end, and returns the job's id. */
  const finish = async (input, fields, more) => {
    const { id } = await (await post(input, fields, more)).json();
    await get(`/v1/analyses/${id}?wait=50`);
    return id;
  };
  return { get, post, json, finish };
}

/** The real service on a free port of loopback. The caller stops it. */
export async function openServer(env = {}) {
  const settings = readSettings({ PARSERGO_ADDR: '127.0.0.1:0', PARSERGO_THREADS: '2', ...env }, () => {});
  const server = await startServer(settings, pino({ level: 'silent' }));
  const { spool } = server.service.jobs.store;
  const spooled = () =>
    [spool.jobsFolder, spool.scratchFolder]
      .filter(existsSync)
      .flatMap((folder) => readdirSync(folder, { recursive: true }))
      .filter((name) => name !== 'alive');
  let stopped;
  const stop = (graceMs = 0) => {
    stopped ??= server.stop(graceMs);
    return stopped;
  };
  /** Makes the next run last until it is stopped, by having the real engine read it a byte at a time. */
  const slowDown = () => {
    const { engine } = server;
    vi.spyOn(engine, 'open').mockImplementationOnce((request) =>
      Engine.prototype.open.call(engine, { ...request, blockBytes: 1, sliceBytes: 1 << 30 }),
    );
  };
  return { ...server, ...clientOf(server.url), spooled, stop, slowDown };
}

/** The same for one test. */
export async function serverForTest(env) {
  const server = await openServer(env);
  onTestFinished(() => server.stop());
  return server;
}

export async function refusalOf(request) {
  const response = await request;
  const { code, message } = await response.json();
  return { status: response.status, code, message };
}
