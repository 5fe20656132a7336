// The entry point of the command's bundle. Threads take as long to start as the command line takes to load, so both begin at once.
import { startThreadsEarly } from './threads.js';

async function start([command, ...args]: string[]): Promise<void> {
  if (command === 'analyze') await startThreadsEarly(args);
  await (await import('./commands.js')).runCommand();
}

void start(process.argv.slice(2));
