// Runs a side as a whole process, and reads from Linux's /proc what it used and how it really ran.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

/** Watching takes CPU time too, and most from a side that uses every core. */
const POLL_MS = 25;
/** /proc counts CPU time in hundredths of a second on every architecture that Node runs on. */
const TICK_MS = 10;

/** What could not be read on this machine is undefined. */
export interface Usage {
  wallMs: number;
  cpuMs?: number;
  peakMiB?: number;
  /** The CPUs that the process was allowed, as the kernel reports them. */
  cpus?: number[];
  /** Bytes that came from the disk and not from the page cache. */
  diskBytes?: number;
}

export interface Launch {
  command: string[];
  cpus: number[];
  env?: NodeJS.ProcessEnv;
}

function proc(pid: number | 'self', file: string, pattern: RegExp): string | undefined {
  try {
    return pattern.exec(readFileSync(`/proc/${pid}/${file}`, 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}

function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text);
}

export function statusMiB(pid: number, field: 'VmHWM' | 'VmRSS'): number | undefined {
  const kib = numberOf(proc(pid, 'status', new RegExp(`${field}:\\s+(\\d+)`)));
  return kib && kib / 1024;
}

export function allowedCpus(pid: number | 'self'): number[] | undefined {
  return proc(pid, 'status', /Cpus_allowed_list:\s+(\S+)/)
    ?.split(',')
    .flatMap((range) => {
      const [first, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, index) => first + index);
    });
}

/** A process's own CPU time, or that of the children that it has waited for. */
export function cpuMs(pid: number | 'self', whose: 'own' | 'children'): number | undefined {
  const fields = proc(pid, 'stat', /\) (.*)/)?.split(' ');
  const first = whose === 'own' ? 11 : 13;
  return fields && (Number(fields[first]) + Number(fields[first + 1])) * TICK_MS;
}

/** Includes the children that the process has waited for. */
export function diskBytes(pid: number | 'self'): number | undefined {
  return numberOf(proc(pid, 'io', /^read_bytes: (\d+)/m));
}

export function since(before: number | undefined, after: number | undefined): number | undefined {
  return before === undefined || after === undefined ? undefined : after - before;
}

export function isInstalled(command: string): boolean {
  return spawnSync(command, ['--version']).error === undefined;
}

const CAN_PIN = isInstalled('taskset');

export function launch({ command, cpus, env }: Launch): ChildProcess {
  const [program, ...args] = CAN_PIN ? ['taskset', '-c', cpus.join(','), ...command] : command;
  // Node reads those certificates at every start, which can add half to it. No side needs them.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  return spawn(program, args, { env: { ...inherited, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
}

/** Runs a command to its end. Throws if it fails. */
export async function runProcess(how: Launch): Promise<Usage & { output: string }> {
  const cpuBefore = cpuMs('self', 'children');
  const diskBefore = diskBytes('self');
  const started = performance.now();
  const child = launch(how);
  const output: Buffer[] = [];
  const errors: Buffer[] = [];
  child.stdout?.on('data', (chunk) => output.push(chunk));
  child.stderr?.on('data', (chunk) => errors.push(chunk));

  let peakMiB: number | undefined;
  let cpus: number[] | undefined;
  const look = (): void => {
    peakMiB = statusMiB(child.pid ?? 0, 'VmHWM') ?? peakMiB;
    cpus = allowedCpus(child.pid ?? 0) ?? cpus;
  };
  const poll = setInterval(look, POLL_MS);
  child.stdout?.once('data', look);
  const [code] = await once(child, 'close').finally(() => clearInterval(poll));
  const wallMs = performance.now() - started;
  if (code !== 0)
    throw new Error(`${how.command.join(' ')} exited with ${code}: ${Buffer.concat(errors).toString().slice(-2000)}`);
  return {
    wallMs,
    cpuMs: since(cpuBefore, cpuMs('self', 'children')),
    peakMiB,
    cpus,
    diskBytes: since(diskBefore, diskBytes('self')),
    output: Buffer.concat(output).toString(),
  };
}
