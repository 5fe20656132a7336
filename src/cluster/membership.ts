// What makes nodes one cluster: the same volume, and the same build.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { PRIVATE_FILE } from '../jobs/disk.js';
import { SettingError } from '../summary/failure.js';

const VOLUME_KEY = 'parsergo:volume';
const BUILD_KEY = 'parsergo:build';
/** Once no node has spoken for this long, another build may take over. */
const BUILD_SECONDS = 10;

/** Counts pass between workers as they lie in memory, so only the very same code will do. Bundles are named by their hashes. */
function describeBuild(): string {
  const hash = createHash('sha256');
  for (const file of ['engine/thread.cjs', 'cli/main.js', 'kernel/kernel.wasm'])
    hash.update(readFileSync(new URL(`../../dist/${file}`, import.meta.url)));
  return `${createRequire(import.meta.url)('../../package.json').version}+${hash.digest('hex').slice(0, 8)}`;
}

export const BUILD = describeBuild();

/** Redis names a file that the first node put on the volume. A node that finds that file has the same volume. */
export class Membership {
  private marker?: string;

  constructor(
    private readonly redis: Redis,
    private readonly root: string,
  ) {}

  get seesVolume(): boolean {
    return !this.marker || existsSync(this.pathOf(this.marker));
  }

  /** Throws a SettingError if the nodes that run have another volume or build. It changes nothing. */
  async check(): Promise<void> {
    const [marker, build] = await this.redis.mget(VOLUME_KEY, BUILD_KEY);
    this.marker = marker ?? this.marker;
    if (!this.seesVolume) {
      throw new SettingError(
        `PARSERGO_DATA_DIR cannot be ${this.root}: it is not the cluster's shared volume, which has a file ${this.marker}. ` +
          `Mount that there; or, to give the cluster a new volume, stop every node and delete ${VOLUME_KEY} in Redis`,
      );
    }
    if (build && build !== BUILD) {
      throw new SettingError(
        `this node's version is ${BUILD}, which is incompatible with the cluster's, ${build}. ` +
          `Run the same on every node; a new one is taken ${BUILD_SECONDS} s after the last old node has stopped`,
      );
    }
  }

  /** Joins, or says that this node is still there. The volume must have been opened. */
  async renew(): Promise<void> {
    await this.check();
    const proposed = this.marker ?? `cluster-${randomBytes(8).toString('hex')}`;
    if (!this.marker) await writeFile(this.pathOf(proposed), '', { mode: PRIVATE_FILE });
    const isFirst = (await this.redis.set(VOLUME_KEY, proposed, 'NX')) === 'OK';
    if (!isFirst && !this.marker) await rm(this.pathOf(proposed));
    await this.redis.set(BUILD_KEY, BUILD, 'EX', BUILD_SECONDS, 'NX');
    await this.check();
    await this.redis.expire(BUILD_KEY, BUILD_SECONDS);
  }

  private pathOf(marker: string): string {
    return join(this.root, marker);
  }
}
