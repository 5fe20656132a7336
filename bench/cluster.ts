// A cluster on this machine: Redis, a service node and one-thread workers.
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { allowedCpus, cpuMs, diskBytes, isInstalled, launch, statusMiB } from './process.js';
import { freePort, PARSERGO_TS, Service, stopProcess } from './service.js';
import { jobTimeMs, type Sample, type Side } from './sides.js';
import { summaryAnswer } from './summary-answer.js';

interface Logged {
  msg: string;
  task?: string;
  duration_ms?: number;
}

function startWorker(cpus: number[], env: NodeJS.ProcessEnv, logged: Logged[]): Promise<ChildProcess> {
  const child = launch({ command: [...PARSERGO_TS, 'worker'], cpus, env: { ...env, PARSERGO_THREADS: '1' } });
  return new Promise((resolve, reject) => {
    child.once('exit', () => reject(new Error('a worker did not start')));
    createInterface(child.stderr as NodeJS.ReadableStream).on('line', (text) => {
      const entry: Logged = text.startsWith('{') ? JSON.parse(text) : { msg: text };
      logged.push(entry);
      if (entry.msg === 'ready') resolve(child);
    });
  });
}

/** Its wall time is the job's own. Its CPU time and memory are the workers' together. */
async function runCluster(workerCount: number, paths: string[], cpus: number[]): Promise<Sample> {
  const folder = mkdtempSync(join(import.meta.dirname, '../cluster-'));
  const port = String(await freePort());
  const redis = launch({
    command: ['redis-server', '--bind', '127.0.0.1', '--port', port, '--dir', folder, '--appendonly', 'yes'],
    cpus,
  });
  redis.stdout?.resume();
  const env = { PARSERGO_REDIS_URL: `redis://127.0.0.1:${port}`, PARSERGO_DATA_DIR: join(folder, 'data') };
  const nodes: ChildProcess[] = [];
  const logged: Logged[] = [];
  try {
    while (nodes.length < workerCount) nodes.push(await startWorker(cpus, env, logged));
    const pids = nodes.map(({ pid }) => pid ?? 0);
    const total = (of: (pid: number) => number | undefined): number =>
      pids.reduce((sum, pid) => sum + (of(pid) ?? Number.NaN), 0);
    const service = await Service.start({ command: [...PARSERGO_TS, 'serve'], cpus, env });
    nodes.push(service.child);
    const cpuBefore = total((pid) => cpuMs(pid, 'own'));
    const diskBefore = total(diskBytes);
    const { value, usage } = await service.measure(() => service.analyse(paths));
    const times = (task: string): string =>
      logged.flatMap((entry) => (entry.task === task ? entry.duration_ms : [])).join(', ');
    console.log(`${workerCount} worker(s): parts took ${times('part')} ms, and the merge ${times('merge')} ms`);
    return {
      ...usage,
      wallMs: await jobTimeMs(service, value.id),
      cpuMs: total((pid) => cpuMs(pid, 'own')) - cpuBefore,
      peakMiB: total((pid) => statusMiB(pid, 'VmHWM')),
      diskBytes: usage.diskBytes === undefined ? undefined : usage.diskBytes + total(diskBytes) - diskBefore,
      cpus: allowedCpus(pids[0]),
      answer: summaryAnswer(JSON.parse(Buffer.concat(value.summary).toString())),
    };
  } finally {
    await Promise.all(nodes.map(stopProcess));
    await stopProcess(redis);
    rmSync(folder, { recursive: true });
  }
}

export function cluster(workerCount: number): Side {
  return {
    name: `cluster, ${workerCount} one-thread worker${workerCount > 1 ? 's' : ''}`,
    missing: () => (isInstalled('redis-server') ? undefined : 'redis-server is not installed'),
    run: ({ paths }, cpus) => runCluster(workerCount, paths, cpus),
  };
}
