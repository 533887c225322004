// What every app of the platform shares: the shape of errors, the access log and the metrics.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, Hono } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Logger } from '../support/log.ts';
import { round } from '../support/text.ts';
import type { AppEnv } from './app-env.ts';
import { Metrics } from './metrics.ts';
import { getRoute } from './openapi.ts';
import { statusSchema } from './schemas.ts';

export function fail(c: Context<AppEnv>, status: ContentfulStatusCode, error: string, details: object = {}): Response {
  c.set('errorCode', error);
  return c.json({ error, ...details }, status);
}

export function baseApp(log: Logger, accessLog: boolean, metrics = new Metrics()): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  // It comes before every middleware, so a scrape needs no token and is neither counted nor logged.
  app.get('/metrics', async (c) => c.body(await metrics.metrics(), 200, { 'content-type': metrics.contentType }));
  app.use(async (c, next) => {
    const started = performance.now();
    await next();
    const milliseconds = performance.now() - started;
    metrics.observeRequest(c.req.path, c.res.status, milliseconds);
    if (accessLog) logRequest(log, c, milliseconds);
  });
  const health = {
    path: '/healthz',
    operationId: 'health',
    summary: 'Whether the process is alive',
    replies: { 200: { description: 'It is.', body: statusSchema } },
  };
  getRoute(app, health, (c) => c.json({ status: 'ok' }));
  app.notFound((c) => fail(c, 404, 'not_found'));
  app.onError((error, c) => {
    log.error('request_failed', error.message, { path: c.req.path, stack: error.stack });
    return fail(c, 500, 'internal_error');
  });
  return app;
}

function logRequest(log: Logger, c: Context<AppEnv>, milliseconds: number): void {
  const { method, path } = c.req;
  const status_code = c.res.status;
  // A cached reply takes some microseconds, which must not round to nothing.
  const latency_ms = round(milliseconds, 3);
  const message = `${method} ${encodeURI(path)} ${status_code} ${latency_ms} ms`;
  log.info('request', message, { method, path, status_code, latency_ms, error_code: c.get('errorCode') ?? null });
}

/** Whether `work` ended within the time. */
export function within(seconds: number, work: Promise<unknown>): Promise<boolean> {
  return Promise.race([work.then(() => true), sleep(seconds * 1000, false, { ref: false })]);
}
