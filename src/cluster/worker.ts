import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as Task, WaitingChildrenError, WaitingError, Worker } from 'bullmq';
import type { Logger } from 'pino';
import { Engine, type EngineSettings } from '../engine/engine.js';
import { MAX_TRIES } from '../jobs/lifecycle.js';
import { UnderWay, waitAtMost } from '../jobs/waiting.js';
import { connect } from './connection.js';
import { ClusterNode, type NodeSettings } from './node.js';
import { JOBS, PARTS } from './queues.js';
import { type TaskLimits, Tasks } from './tasks.js';

/** A dead worker's task is taken back after the lock's time and at most two checks. */
const LOCK_MS = 10_000;
const STALL_CHECK_MS = 2500;
const RETRY_MS = 1000;

export type WorkerSettings = NodeSettings & EngineSettings & TaskLimits;

/** Resolves once the worker takes tasks, with what stops it. Tasks that outlast the grace go back to the queue. */
export async function startWorker(settings: WorkerSettings, log: Logger): Promise<(graceMs: number) => Promise<void>> {
  const node = await ClusterNode.join(settings, log);
  const engine = new Engine(settings);
  const tasks = new Tasks(node, engine, settings, log);
  const name = randomUUID();
  const underWay = new UnderWay();
  let isStopping = false;

  /** A task that is given back costs none of its tries, so a node that is at fault cannot fail a job. */
  const attempt = async <Data>(task: Task<Data>, token: string, work: () => Promise<void>): Promise<void> => {
    try {
      if (!node.outage && !isStopping) return await work();
    } catch (err) {
      if (err instanceof WaitingChildrenError) throw err;
      if (!node.outage && !isStopping && (await node.catalog.isBuilt().catch(() => false))) {
        log.error({ err, task: task.id }, 'a task failed');
        // The reason goes to Redis, and might quote a log.
        throw new Error("see the worker's log");
      }
    }
    await task.moveToWait(token);
    if (!isStopping) await sleep(RETRY_MS);
    throw new WaitingError();
  };

  const connection = connect(settings.redisUrl, { maxRetriesPerRequest: null });
  const workOn = <Data>(queue: string, concurrency: number, work: (task: Task<Data>, token: string) => Promise<void>) =>
    new Worker<Data>(queue, (task, token = '') => underWay.add(attempt(task, token, () => work(task, token))), {
      connection,
      prefix: node.queues.prefix,
      concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: MAX_TRIES - 1,
      runRetryDelay: RETRY_MS,
    }).on('error', (err) => node.outage || isStopping || log.warn({ err }, 'the queue reported a fault'));

  await engine.ready();
  node.onTick = async () => void (isStopping || (await node.activity.noteWorker(name, settings.threads)));
  await node.start();
  while (node.outage) await sleep(RETRY_MS / 10);
  // Small jobs and merges have a queue and threads of their own, and so never wait for parts. A part uses every thread.
  const workers = [workOn(JOBS, settings.threads, tasks.doJob.bind(tasks)), workOn(PARTS, 1, tasks.doPart.bind(tasks))];

  return async (graceMs) => {
    await Promise.all(workers.map((worker) => worker.pause(true)));
    await waitAtMost(underWay.ended(), graceMs);
    isStopping = true;
    await node.activity.forgetWorker(name, settings.threads).catch(() => {});
    for (const run of tasks.runs) run.cancel();
    await waitAtMost(Promise.all(workers.map((worker) => worker.close(Boolean(node.outage)))), RETRY_MS);
    connection.disconnect();
    await Promise.all([engine.close(), node.close()]);
  };
}
