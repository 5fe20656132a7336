import { pino } from 'pino';
import { startServer } from './server.js';
import { readSettings } from './settings.js';

/** Runs the service until SIGTERM or SIGINT. */
export async function serve(): Promise<void> {
  const log = pino(
    { base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    pino.destination({ fd: 2, sync: true }),
  );
  // The listeners stay: npm passes a terminal's Ctrl-C on, so the signal often comes twice.
  const signalled = new Promise<string>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve);
  });
  const settings = readSettings(process.env, (message) => log.warn(message));
  const server = await startServer(settings, log);
  log.info({ url: server.url, threads: settings.threads }, 'ready');
  log.info({ signal: await signalled }, 'stopping');
  await server.stop();
  log.info('stopped');
}
