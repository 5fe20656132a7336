// Turns the command's arguments into input files.
import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, mkdirSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { InputFile } from '../input/file.js';
import { AnalysisError } from '../summary/failure.js';
import { withDistinctNames } from '../summary/names.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  ENOSPC: 'no room to keep it in the temporary folder; set TMPDIR to another',
};

/** Nothing is there yet. What is put there is removed when the command ends. */
export function temporaryPath(): string {
  const path = join(tmpdir(), `parsergo-analyze-${randomUUID()}`);
  process.once('exit', () => rmSync(path, { recursive: true, force: true }));
  return path;
}

export function privateFolder(): string {
  const folder = temporaryPath();
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

/** A pipe can be read only once and only in order, so it is kept in a private file until the command ends. */
async function spool(name: string, stream: Readable): Promise<InputFile> {
  const path = join(privateFolder(), 'input');
  await pipeline(stream, createWriteStream(path, { highWaterMark: 1 << 20 }));
  return { name, path, offset: 0, size: statSync(path).size };
}

/** In name order, named by their path within it. A file that several links lead to is read once. */
function filesInFolder(folder: string, prefix = '', seen = new Set([realpathSync(folder)])): InputFile[] {
  return readdirSync(folder)
    .sort()
    .flatMap((entry) => {
      const path = join(folder, entry);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats || !(stats.isFile() || stats.isDirectory()) || seen.has(realpathSync(path))) return [];
      seen.add(realpathSync(path));
      if (stats.isDirectory()) return filesInFolder(path, `${prefix}${entry}/`, seen);
      return [{ name: prefix + entry, path, offset: 0, size: stats.size }];
    });
}

async function filesOf(argument: string): Promise<InputFile[]> {
  if (argument === '-') return [await spool('stdin', process.stdin)];
  const stats = statSync(argument);
  if (!stats.isFile() && !stats.isDirectory()) return [await spool(basename(argument), createReadStream(argument))];
  const files = stats.isFile()
    ? [{ name: basename(argument), path: argument, offset: 0, size: stats.size }]
    : filesInFolder(argument);
  for (const { path } of files) await access(path, constants.R_OK);
  return files;
}

export async function findInputFiles(args: string[]): Promise<InputFile[]> {
  let files: InputFile[] = [];
  for (const argument of args) {
    try {
      files = files.concat(await filesOf(argument));
    } catch (error) {
      const { code = '', path = argument, message } = error as NodeJS.ErrnoException;
      throw new AnalysisError({ code: 'unreadable_input', message: `cannot read ${path}: ${CAUSES[code] ?? message}` });
    }
  }
  if (files.every((file) => file.size === 0)) {
    throw new AnalysisError({ code: 'validation_failed', message: `there is nothing to read in ${args.join(', ')}` });
  }
  return withDistinctNames(files);
}
