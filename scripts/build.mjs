// Builds dist/: the source as a few bundles, the browser's scripts and styles, and the WebAssembly kernel.
// Bundling is for speed. It halves the start-up, and V8 cannot fold a constant that comes from another module.
import { chmodSync, copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
rmSync('dist', { recursive: true, force: true });

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const shared = { bundle: true, format: 'esm', outbase: 'src', outdir: 'dist', logLevel: 'warning' };
const forNode = {
  ...shared,
  platform: 'node',
  target: 'node20',
  // Loading zod's hundred files would be a fifth of a short run, so what is used of it is bundled too.
  external: Object.keys(dependencies).filter((name) => name !== 'zod'),
  minifySyntax: true,
};
await build({
  ...forNode,
  entryPoints: ['src/cli/main.ts', 'src/http/render-thread.ts'],
  splitting: true,
  // As deep as the sources, so that `../../dist/` leads to the same place from both.
  chunkNames: 'chunks/[name]-[hash]',
});
// CommonJS, as piscina would `require` an ES module, and Node aborts the whole process if a thread is ended during that.
await build({
  ...forNode,
  entryPoints: ['src/engine/thread.ts'],
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
});
await build({
  ...shared,
  entryPoints: ['src/report/browser/*.ts', 'src/report/styles/index.css'],
  minify: true,
});
copyFileSync('node_modules/zod/LICENSE', 'dist/zod.LICENSE');
chmodSync('dist/cli/main.js', 0o755);

const { error } = await asc.main(['--config', 'src/kernel/assembly/asconfig.json'], process);
if (error) process.exit(1);
