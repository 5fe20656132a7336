import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { AnalysisRequest } from '../engine/request.js';
import type { Job } from './job.js';

export const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;

/** The folder that holds the jobs' files, one subfolder a job. No name in it comes from a sender. */
export class Spool {
  private constructor(readonly root: string) {}

  /** A new folder that only this user can open. */
  static async createIn(parent: string): Promise<Spool> {
    return new Spool(await mkdtemp(join(parent, 'parsergo-')));
  }

  async addJob(id: string): Promise<void> {
    // Recursive, since cleaners of /tmp remove a root that has long stood empty.
    await mkdir(join(this.root, id), { mode: PRIVATE_FOLDER, recursive: true });
  }

  inputPath(id: string): string {
    return join(this.root, id, 'input');
  }

  indexPath(id: string): string {
    return join(this.root, id, 'index');
  }

  summaryPath(id: string): string {
    return join(this.root, id, 'summary.json');
  }

  viewPath(id: string, view: string): string {
    return join(this.root, id, `view-${view}.json`);
  }

  analysisRequest({ id, files, options, ignoredFields, createdAt }: Job): AnalysisRequest {
    return {
      files: files.map((file) => ({ ...file, path: this.inputPath(id) })),
      options,
      ignoredFields,
      receivedAt: createdAt,
      indexPath: this.indexPath(id),
    };
  }

  async removeInput(id: string): Promise<void> {
    await Promise.all([this.inputPath(id), this.indexPath(id)].map((path) => rm(path, { force: true })));
  }

  async removeJob(id: string): Promise<void> {
    await rm(join(this.root, id), { recursive: true, force: true, maxRetries: 3 });
  }

  async remove(): Promise<void> {
    await rm(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}
