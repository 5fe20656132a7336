#!/usr/bin/env node
// The `parsergo` command. Threads take as long to start as the command line takes to load, so both begin at once.
import { startThreadsEarly } from './threads.js';

const [command, ...args] = process.argv.slice(2);
if (command === 'analyze') await startThreadsEarly(args);
await import('./commands.js');
