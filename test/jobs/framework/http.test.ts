import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { HttpClient } from '../../../jobs/framework/sources/http/client.ts';
import { RateLimiter } from '../../../jobs/framework/sources/http/rate-limit.ts';
import { createLogger } from '../../../support/log.ts';
import { cutReply, reply, silence, startLoopback } from '../../support/loopback.ts';
import { Site } from '../../support/site.ts';

const shape = z.object({ ok: z.boolean() });

async function setUp(sources = {}, api = {}) {
  const server = await startLoopback(() => ({ ok: true }));
  const site = new Site({ sources });
  const logs = [];
  const log = createLogger({ write: (line) => logs.push(JSON.parse(line)) });
  const context = { config: site.config, env: { THE_KEY: 'hush/1' }, log, signal: new AbortController().signal };
  return {
    server,
    site,
    logs,
    client: new HttpClient(context, { name: 'Service', baseUrl: server.url, secrets: ['THE_KEY'], ...api }),
  };
}

describe('a request', () => {
  it('is repeated after a 500, a 429, a cut reply, a page that is not JSON and silence', async () => {
    const { server, client, logs } = await setUp({ timeout_seconds: 1 });
    server.faults.push(
      reply(500),
      reply(429, {}, { 'x-ratelimit-reset': '1' }),
      cutReply,
      reply(200, Buffer.from('<html>')),
      silence,
    );
    expect(await client.json('/a', shape)).toEqual({ ok: true });
    expect(server.requests).toHaveLength(6);
    expect(logs.map(({ wait_seconds }) => wait_seconds)).toEqual([1]);
  });

  it('fails once its repeats are used up', async () => {
    const { server, client } = await setUp({ retries: 2 });
    server.fault = () => reply(503);
    await expect(client.json('/a', shape)).rejects.toThrow(/after 3 attempts \(HTTP 503\); run again later/);
  });

  it('is not repeated when it is wrong, and its error holds no key', async () => {
    const { server, client } = await setUp();
    server.fault = () => reply(401, { message: 'hush/1 (hush%2F1) is invalid' });
    const { message } = await client.json('/a', shape, { query: { key: 'hush/1' } }).catch((error) => error);
    expect(message).toMatch(/after 1 attempt .*check THE_KEY/);
    expect(message).not.toContain('hush');
  });

  it("does not wait out a day's limit", async () => {
    const { server, client } = await setUp();
    server.fault = () => reply(429, { error: true, reason: 'Daily API request limit exceeded.' });
    await expect(client.json('/a', shape)).rejects.toThrow(/takes no calls for 1440 minutes/);
  });

  it('refuses a reply of another form', async () => {
    const { server, client } = await setUp();
    server.fault = () => ({ ok: 'yes' });
    await expect(client.json('/a', shape)).rejects.toThrow(/a form that AIS does not know \(ok:/);
  });

  it('comes from the cache only when it may', async () => {
    const { server, client } = await setUp();
    for (const cacheable of [true, true, false]) await client.json('/a', shape, { cacheable });
    expect(server.requests).toHaveLength(2);
  });

  it('takes its key along a redirect within the service, but not to another', async () => {
    const { server, client } = await setUp({}, { credentials: { 'x-key': 'hush' } });
    const other = await startLoopback(() => ({ ok: true }));
    server.faults.push(reply(302, {}, { location: '/b' }), reply(302, {}, { location: other.url }));
    await client.json('/a', shape);
    expect([...server.requests, ...other.requests].map(({ headers }) => headers['x-key'])).toEqual([
      'hush',
      'hush',
      undefined,
    ]);
  });
});

it('a download is fetched again until its size and checksum are right', async () => {
  const { server, client, site } = await setUp();
  server.faults.push(...['hell', 'hellO', 'hello'].map((text) => reply(200, Buffer.from(text))));
  await client.download('/f', join(site.folder, 'f'), { bytes: 5, md5: '5D41402ABC4B2A76B9719D911017C592' });
  expect(readFileSync(join(site.folder, 'f'), 'utf8')).toBe('hello');
});

it('the rate limiter keeps every window within its limit, and waits no longer than it must', () => {
  const limiter = new RateLimiter([
    { calls: 6, seconds: 10 },
    { calls: 10, seconds: 100 },
  ]);
  let now = 0;
  const times = Array.from({ length: 7 }, () => {
    now += limiter.delay(2, now);
    limiter.spend(2, now);
    return now / 1000;
  });
  expect(times).toEqual([0, 0, 0, 10, 10, 100, 100]);
});
