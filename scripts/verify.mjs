// Installs what the checks need, then lints, type-checks and tests. It needs nothing but Node to start.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { findTool, TOOLS } from './tools.mjs';

process.chdir(join(import.meta.dirname, '..'));

function run(command) {
  console.log(`\n$ ${command}`);
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function installPackages() {
  const installed = 'node_modules/.package-lock.json';
  const isCurrent = existsSync(installed) && statSync(installed).mtimeMs >= statSync('package-lock.json').mtimeMs;
  if (isCurrent && existsSync('node_modules/vitest')) return;
  console.log('Installing the npm packages.');
  run('npm ci --include=dev');
}

function installTools() {
  const missing = Object.entries(TOOLS).filter(([name]) => !findTool(name));
  if (missing.length === 0) return;
  const packages = missing.map(([, tool]) => tool.debianPackage).join(' ');
  if (spawnSync('apt-get', ['--version']).error) {
    const settings = missing.map(([, tool]) => tool.setting).join(', ');
    console.error(`The tests need ${packages}. Install that, or give its path in ${settings}, and run this again.`);
    process.exit(1);
  }
  const asRoot = process.getuid?.() === 0 ? '' : 'sudo ';
  console.log(`The tests need ${packages}. Installing that with ${asRoot}apt-get.`);
  run(`${asRoot}apt-get update -qq`);
  run(`${asRoot}env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends ${packages}`);
}

installPackages();
installTools();
for (const script of ['lint', 'typecheck', 'test']) run(`npm run --silent ${script}`);
