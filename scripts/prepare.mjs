// Builds the package after `npm ci`, and before it is packed or installed from git.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// For a global install from git, npm passes --global on to its own install of the build's tools, and so gets none.
if (!existsSync('node_modules/assemblyscript')) {
  execSync('npm ci --global=false --prefix=. --include=dev --ignore-scripts', { stdio: 'inherit' });
}
await import('./build.mjs');
