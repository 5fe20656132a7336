// Wires the service together, and owns its listening and its end.
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { Engine } from '../engine/engine.js';
import { buildApp, type Service } from '../http/app.js';
import { Renderer } from '../http/renderer.js';
import { Jobs } from '../jobs/jobs.js';
import { Spool } from '../jobs/spool.js';
import { SettingError, type Settings } from './settings.js';

/** How long accepted jobs get to end once the service is told to stop, and then how long answers get to go out. */
const JOB_GRACE_MS = 8000;
const ANSWER_GRACE_MS = 1000;

export interface Server {
  /** Where this machine reaches it. */
  url: string;
  service: Service;
  engine: Engine;
  stop(): Promise<void>;
}

async function listen(app: FastifyInstance, { host, port }: Settings): Promise<string> {
  try {
    // As in Go, no host means IPv6 and IPv4, or IPv4 alone on a machine that has only that.
    await app
      .listen({ host: host ?? '::', port, listenTextResolver: (address) => `listening on ${address}` })
      .catch((error) => {
        if (host !== undefined || !['EAFNOSUPPORT', 'EADDRNOTAVAIL'].includes(error.code)) throw error;
        return app.listen({ host: '0.0.0.0', port });
      });
  } catch (error) {
    throw new SettingError(`cannot listen (${(error as Error).message}); set PARSERGO_ADDR to a free host:port`);
  }
  const bound = app.server.address() as AddressInfo;
  const address = ['::', '0.0.0.0'].includes(bound.address) ? '127.0.0.1' : bound.address;
  return `http://${address.includes(':') ? `[${address}]` : address}:${bound.port}`;
}

async function reachSelf(url: string): Promise<void> {
  const [response] = (await once(get(`${url}/healthz`, { agent: false }), 'response')) as [IncomingMessage];
  response.resume();
  if (response.statusCode !== 200) throw new Error(`${url}/healthz answered ${response.statusCode}`);
}

/** Resolves once the service is ready. */
export async function startServer(settings: Settings, log: Logger): Promise<Server> {
  const spool = await Spool.createIn(tmpdir());
  const engine = new Engine(settings);
  const jobs = new Jobs(engine, spool, settings, log);
  const service: Service = {
    jobs,
    renderer: new Renderer(),
    maxUploadBytes: settings.maxUploadBytes,
    phase: 'starting',
  };
  const app = await buildApp(service, log);

  const stop = async (): Promise<void> => {
    service.phase = 'stopping';
    await jobs.drain(JOB_GRACE_MS);
    const cutOff = setTimeout(() => app.server.closeAllConnections(), ANSWER_GRACE_MS);
    await app.close();
    clearTimeout(cutOff);
    await Promise.all([jobs.close(), service.renderer.close()]);
  };

  try {
    const url = await listen(app, settings);
    await Promise.all([reachSelf(url), engine.ready()]);
    service.phase = 'ready';
    return { url, service, engine, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
