// Every `sh` block of the README and docs/ runs as written, but for the port. Those marked `no-test` install or serve.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { newFolder, ROOT, writeTemporary } from '../support/logs.js';
import { toolPath } from '../support/processes.js';
import { COMMAND, serverForTest } from '../support/server.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const BLOCKS = PAGES.flatMap((page) =>
  [...textOf(page).matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => [page, block]),
);

test.each(BLOCKS)('the commands of %s run (%#)', async (_, block) => {
  const { url } = await serverForTest();
  const folder = newFolder();
  symlinkSync(join(ROOT, 'corpora'), join(folder, 'corpora'));
  symlinkSync(COMMAND, join(folder, 'parsergo'));
  symlinkSync(toolPath('curl'), join(folder, 'curl'));
  writeTemporary('fail\nsilent\nshow-error\n', '.curlrc', folder);
  const env = { ...process.env, CURL_HOME: folder, PATH: folder + delimiter + process.env.PATH };
  const script = block.replaceAll('http://127.0.0.1:3120', url);
  const { stdout, stderr } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], {
    cwd: folder,
    env,
    maxBuffer: 1 << 26,
  });
  expect([stdout === '', stderr]).toEqual([false, '']);
});

test.each(PAGES)('the links and tests that %s names exist', (page) => {
  const anchorsIn = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = textOf(page).replace(/^```.*?^```/gms, '');
  const links = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsIn(textOf(target)).includes(anchor));
  });
  const paths = prose.match(/(?<=`)(test|src|bench)\/[\w./-]+(?=`)/g) ?? [];
  expect([...links.map(([link]) => link), ...paths.filter((path) => !existsSync(join(ROOT, path)))]).toEqual([]);
});
