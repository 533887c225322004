// Optional bearer tokens and a rate limit for the forecast API.

import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import QuickLRU from 'quick-lru';
import { API_TOKENS } from '../config/cluster.ts';
import type { Environment } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { AppEnv } from './app-env.ts';
import { bearerToken, rateLimited, secretsIn, TokenBucket, unauthorized } from './guards.ts';

const PROBES = ['/healthz', '/readyz'];
/** Past this many, the clients that were seen longest ago start afresh. */
const MAX_CLIENTS = 50_000;

export function requiresToken({ api }: Config, env: Environment): boolean {
  return api.require_token || !!env[API_TOKENS];
}

export function guardAccess(app: Hono<AppEnv>, config: Config, env: Environment): void {
  const { public_page, rate_limit_per_minute: perMinute, trusted_proxies } = config.api;
  const isPrivate = requiresToken(config, env);
  if (!isPrivate && !perMinute) return;
  const open = ['/openapi.json', ...(public_page ? ['/'] : [])];
  const take = perMinute ? clientLimits(perMinute) : undefined;
  // A page on another site must be able to send its token, and to read a refusal.
  app.use('/api/*', cors({ allowHeaders: ['authorization', 'if-none-match'], exposeHeaders: ['etag', 'retry-after'] }));
  app.use(async (c, next) => {
    if (PROBES.includes(c.req.path)) return next();
    const token = bearerToken(c, secretsIn(env[API_TOKENS]));
    const wait = take?.(token ?? addressOf(c, trusted_proxies));
    if (wait) return rateLimited(c, wait);
    if (!isPrivate || open.includes(c.req.path)) return next();
    if (!token) return unauthorized(c);
    await next();
    // A shared cache would hand the reply to callers without a token.
    return c.header('cache-control', c.res.headers.get('cache-control')?.replace('public', 'private'));
  });
}

/** Counts a client's request, and gives 0 or the seconds until it may ask again. */
function clientLimits(perMinute: number): (client: string) => number {
  const buckets = new QuickLRU<string, TokenBucket>({ maxSize: MAX_CLIENTS });
  return (client) => {
    const bucket = buckets.get(client) ?? new TokenBucket(perMinute / 60, perMinute);
    buckets.set(client, bucket);
    return bucket.take(1);
  };
}

/** A client can write what it likes into the header, so only what our own proxies appended counts. */
function addressOf(c: Context, trustedProxies: number): string {
  const forwarded = trustedProxies > 0 && c.req.header('x-forwarded-for')?.split(',').at(-trustedProxies)?.trim();
  return forwarded || ((c.env as HttpBindings | undefined)?.incoming.socket.remoteAddress ?? '');
}
