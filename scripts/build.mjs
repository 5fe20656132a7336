// Builds dist/: the TypeScript source, the stylesheets beside it, and the WebAssembly kernel.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

function run(packageName, command, args) {
  const manifest = require.resolve(`${packageName}/package.json`);
  const script = join(dirname(manifest), require(manifest).bin[command]);
  try {
    execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });
  } catch {
    process.exit(1); // The compiler has said why.
  }
}

process.chdir(join(import.meta.dirname, '..'));
rmSync('dist', { recursive: true, force: true });
run('typescript', 'tsc', []);
run('assemblyscript', 'asc', ['--config', 'src/kernel/assembly/asconfig.json']);
cpSync('src/report/styles', 'dist/report/styles', { recursive: true });
chmodSync('dist/cli/main.js', 0o755);
