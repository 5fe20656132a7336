// Floors as programs. `floor.js gunzip FILE…` only unpacks; `floor.js store` only writes uploads to a file.
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';

const CHUNK_BYTES = 1 << 20;
const [mode, ...paths] = process.argv.slice(2);

if (mode === 'gunzip') {
  for (const path of paths)
    await pipeline(
      createReadStream(path, { highWaterMark: CHUNK_BYTES }),
      createGunzip({ chunkSize: CHUNK_BYTES }).resume(),
    );
} else {
  const folder = mkdtempSync(join(tmpdir(), 'parsergo-floor-'));
  const [host, port] = (process.env.PARSERGO_ADDR ?? '').split(':');
  createServer(async (request, response) => {
    if (request.method === 'POST')
      await pipeline(request, createWriteStream(join(folder, 'upload'), { highWaterMark: CHUNK_BYTES }));
    response.end('{"id":"stored","state":"succeeded"}');
  }).listen(Number(port), host);
  process.once('SIGTERM', () => {
    rmSync(folder, { recursive: true });
    process.exit();
  });
}
