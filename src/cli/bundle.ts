// Runs the command's bundle with V8's code for it, if the build left that. Compiling is otherwise a quarter of a short run.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

const BUNDLE = fileURLToPath(new URL('program.cjs', import.meta.url));

/** V8 checks only its own version and flags, and can crash on the code of another build of Node. */
export function cachePath(): string {
  return `${BUNDLE}.${process.version}-${process.arch}-${statSync(process.execPath).size}.cache`;
}

export function runBundle(): Script {
  const path = cachePath();
  const script = new Script(`(function (require, __filename) {${readFileSync(BUNDLE, 'utf8')}\n})`, {
    filename: BUNDLE,
    cachedData: existsSync(path) ? readFileSync(path) : undefined,
  });
  script.runInThisContext()(createRequire(BUNDLE), BUNDLE);
  return script;
}
