import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { totalBytes } from '../engine/request.js';
import type { Job } from '../jobs/job.js';
import type { Runner } from '../jobs/runner.js';
import type { Progress } from '../jobs/work.js';
import { connect } from './connection.js';
import { ClusterNode, type NodeSettings } from './node.js';

/** A service node's side of the cluster: it hands jobs to the workers. */
export class ClusterRunner implements Runner {
  private constructor(
    readonly node: ClusterNode,
    private readonly subscriber: Redis,
  ) {}

  static async join(settings: NodeSettings, log: Logger): Promise<ClusterRunner> {
    const node = await ClusterNode.join(settings, log);
    const subscriber = connect(settings.redisUrl, { maxRetriesPerRequest: null });
    // It may have to wait for Redis. Long polls do without it meanwhile.
    node.catalog.listenOn(subscriber).catch(() => {});
    await node.start();
    return new ClusterRunner(node, subscriber);
  }

  get outage(): string | undefined {
    return this.node.outage;
  }

  get slots(): number {
    return this.node.workers.reduce((sum, threads) => sum + threads, 0);
  }

  /** If this fails, or the node dies first, the next tick of any node queues the job. */
  async add({ id }: Job): Promise<void> {
    await this.node.queues.add(id).catch(() => {});
  }

  /** Its workers see that the job is gone. */
  async stop(): Promise<void> {}

  async progress({ id, files }: Job): Promise<Progress | undefined> {
    if (this.outage) return undefined;
    const done = await this.node.activity.bytesDone(id).catch(() => 0);
    return { bytes_done: Math.min(done, totalBytes(files)), bytes_total: totalBytes(files) };
  }

  /** Jobs go on without this node. */
  async drain(): Promise<void> {}

  async close(): Promise<void> {
    this.subscriber.disconnect();
    await this.node.close();
  }
}
