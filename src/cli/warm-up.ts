// The build runs this once, in place of the command, to save the code that V8 compiles for it.
import { writeFileSync } from 'node:fs';
import { cachePath, runBundle } from './bundle.js';

const script = runBundle();
process.on('exit', () => writeFileSync(cachePath(), script.createCachedData()));
