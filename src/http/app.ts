import helmet from '@fastify/helmet';
import multipart from '@fastify/multipart';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest, LogController } from 'fastify';
import type { Jobs } from '../jobs/jobs.js';
import { Refusal } from '../jobs/refusal.js';
import { addAnalysisRoutes } from './analyses.js';
import { noSuchRoute, sendError } from './errors.js';
import { addPageRoutes } from './pages.js';
import type { Renderer } from './renderer.js';

/** What the routes work with. */
export interface Service {
  jobs: Jobs;
  renderer: Renderer;
  maxUploadBytes: number;
  /** Set by whoever listens. A stopping service still answers for its jobs, but takes no new ones. */
  phase: 'starting' | 'ready' | 'stopping';
}

function checkPhase({ url, method }: FastifyRequest, { phase }: Service): void {
  if (phase === 'starting' && (url.startsWith('/v1/') || method === 'POST')) {
    throw new Refusal('service_unavailable', 'the service is starting; retry in a moment');
  }
  if (phase === 'stopping' && method === 'POST') {
    throw new Refusal('service_unavailable', 'the service is stopping; retry once it is back');
  }
}

export async function buildApp(service: Service, log: FastifyBaseLogger): Promise<FastifyInstance> {
  const app = Fastify({
    loggerInstance: log,
    // A URL can hold text from a log, which must not reach our own.
    logController: new LogController({ disableRequestLogging: true }),
    routerOptions: { ignoreTrailingSlash: true },
    return503OnClosing: false,
    frameworkErrors: (_, request, reply) => {
      sendError(new Refusal('not_found', 'the URL is ill-formed'), request, reply);
    },
  });

  // The service speaks plain HTTP, so no HSTS. Pages set their own content security policy.
  await app.register(helmet, {
    strictTransportSecurity: false,
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
    referrerPolicy: { policy: 'same-origin' },
    contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'none'"] } },
  });
  // Routes read their own bodies, as streams.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  await app.register(multipart);

  app.setErrorHandler(sendError);
  app.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'private, no-cache');
    if (request.is404 && !(service.phase === 'starting' && request.url.startsWith('/v1/')))
      throw noSuchRoute(request, reply);
    checkPhase(request, service);
  });

  app.get('/healthz', async () => ({ status: 'ok' }));
  app.get('/readyz', (_, reply) =>
    reply.code(service.phase === 'ready' ? 200 : 503).send({ ready: service.phase === 'ready' }),
  );
  addAnalysisRoutes(app, service);
  addPageRoutes(app, service);
  return app;
}
