// The programs that scenarios compare.
import { join } from 'node:path';
import type { Summary } from '../src/summary/summary.js';
import type { Answer } from './answer.js';
import type { Corpus } from './corpora.js';
import { isInstalled, runProcess, type Usage } from './process.js';
import { PARSERGO_TS, Service } from './service.js';
import { summaryAnswer } from './summary-answer.js';

export interface Sample extends Usage {
  answer: Answer;
  slowestProbeMs?: number;
}

export interface Side {
  name: string;
  /** Why it cannot run here, if it cannot. */
  missing?(): string | undefined;
  run(corpus: Corpus, cpus: number[]): Promise<Sample>;
}

export function script(name: string, ...args: string[]): string[] {
  return [process.execPath, join(import.meta.dirname, `${name}.js`), ...args];
}

/** A command that takes the corpus's files as its last arguments. */
export function commandSide(
  name: string,
  command: string[],
  answerOf: (output: string) => Answer,
  env?: NodeJS.ProcessEnv,
): Side {
  return {
    name,
    missing: () => (isInstalled(command[0]) ? undefined : `${command[0]} is not installed`),
    async run({ paths }, cpus) {
      const { output, ...usage } = await runProcess({ command: [...command, ...paths], cpus, env });
      return { ...usage, answer: answerOf(output) };
    },
  };
}

/** Upload to summary, on a service that is started afresh for each round, so that nothing in it is warm. */
export function serviceSide(name: string, command: string[], answerOf: (summary: Summary) => Answer): Side {
  return {
    name,
    missing: () => (isInstalled('curl') ? undefined : 'curl is not installed'),
    async run({ paths }, cpus) {
      const service = await Service.start({ command, cpus });
      try {
        let summary = '';
        const usage = await service.measure(async () => {
          ({ summary } = await service.analyse(paths));
        });
        return { ...usage, answer: answerOf(JSON.parse(summary)) };
      } finally {
        await service.stop();
      }
    },
  };
}

export const reference = commandSide('reference, every table', script('reference', 'all'), JSON.parse);
export const rankingReference = commandSide('reference, ranking only', script('reference', 'ranking'), JSON.parse);
export const service = serviceSide('parsergo-ts, upload to summary', [...PARSERGO_TS, 'serve'], summaryAnswer);
