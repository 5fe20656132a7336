// Starts a service that speaks parsergo's protocol, and times an upload to it.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  allowedCpus,
  cpuMs,
  diskBytes,
  type Launch,
  launch,
  runProcess,
  since,
  statusMiB,
  type Usage,
} from './process.js';

export const PARSERGO_TS = [process.execPath, join(import.meta.dirname, '../../dist/cli/main.js')];
const POLL_MS = 20;
const PROBE_MS = 50;
const START_LIMIT_MS = 20_000;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function stopProcess(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  await once(child, 'exit');
}

/** Costs a fraction of what `fetch` does. Decoding a large answer is left for later, as it would hold up the probe. */
async function getPieces(url: string): Promise<Buffer[]> {
  const [response] = await once(get(url), 'response');
  return response.toArray();
}

/** Those of a service that still runs, and of the clients that have ended. */
function diskBytesWith(pid: number): number | undefined {
  const [own, service] = [diskBytes('self'), diskBytes(pid)];
  return own === undefined || service === undefined ? undefined : own + service;
}

export class Service {
  private constructor(
    readonly url: string,
    readonly child: ChildProcess,
    private readonly cpus: number[],
  ) {}

  static async start({ command, cpus, env }: Launch): Promise<Service> {
    const address = `127.0.0.1:${await freePort()}`;
    const child = launch({
      command,
      cpus,
      env: { PARSERGO_ADDR: address, PARSERGO_MAX_UPLOAD_BYTES: String(2 ** 36), ...env },
    });
    child.stderr?.resume();
    for (let waited = 0; waited < START_LIMIT_MS && child.exitCode === null; waited += POLL_MS) {
      const response = await fetch(`http://${address}/readyz`).catch(() => undefined);
      if (response?.ok) return new Service(`http://${address}`, child, cpus);
      await sleep(POLL_MS);
    }
    await stopProcess(child);
    throw new Error(`${command.join(' ')} did not become ready`);
  }

  stop(): Promise<void> {
    return stopProcess(this.child);
  }

  /** What a client of parsergo does: send the files with curl, poll the job, fetch the summary. parsergo ignores `wait`. */
  async analyse(paths: string[], flags: string[] = []): Promise<{ id: string; summary: Buffer[] }> {
    const form = [...flags, ...paths.flatMap((path) => ['-F', `file=@${path}`])];
    const upload = await runProcess({ command: ['curl', '-sS', ...form, `${this.url}/v1/analyses`], cpus: this.cpus });
    const job = JSON.parse(upload.output);
    let { state } = job;
    for (; state === 'queued' || state === 'running'; await sleep(state === 'succeeded' ? 0 : POLL_MS)) {
      ({ state } = JSON.parse((await getPieces(`${this.url}/v1/analyses/${job.id}?wait=600`)).join('')));
    }
    if (state !== 'succeeded') throw new Error(`the job did not succeed: ${upload.output}`);
    return { id: job.id, summary: await getPieces(`${this.url}/v1/analyses/${job.id}/summary`) };
  }

  /** The service's usage during `work`, and on request the slowest answer of its /healthz in that time. */
  async measure<Value>(
    work: () => Promise<Value>,
    isProbed = false,
  ): Promise<{ value: Value; usage: Usage & { slowestProbeMs?: number } }> {
    const pid = this.child.pid ?? 0;
    let slowestProbeMs = 0;
    let isDone = false;
    const probing = (async (): Promise<void> => {
      for (; isProbed && !isDone; await sleep(PROBE_MS)) {
        const sent = performance.now();
        await getPieces(`${this.url}/healthz`);
        slowestProbeMs = Math.max(slowestProbeMs, performance.now() - sent);
      }
    })();
    const cpuBefore = cpuMs(pid, 'own');
    const diskBefore = diskBytesWith(pid);
    const started = performance.now();
    const value = await work().finally(() => {
      isDone = true;
    });
    const usage = {
      wallMs: performance.now() - started,
      cpuMs: since(cpuBefore, cpuMs(pid, 'own')),
      peakMiB: statusMiB(pid, 'VmHWM'),
      cpus: allowedCpus(pid),
      diskBytes: since(diskBefore, diskBytesWith(pid)),
    };
    await probing;
    return { value, usage: { ...usage, slowestProbeMs: isProbed ? slowestProbeMs : undefined } };
  }
}
