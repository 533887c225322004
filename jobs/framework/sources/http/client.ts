import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import { AisError } from '../../../../support/errors.ts';
import { count } from '../../../../support/text.ts';
import type { ProcessContext } from '../../contract/context.ts';
import { ReplyCache } from './cache.ts';
import { exchange, type Reader, RequestFailure } from './exchange.ts';
import { type Limit, RateLimiter } from './rate-limit.ts';

const MAX_WAIT_SECONDS = 900;
const MAX_BACKOFF_SECONDS = 120;

export interface Api {
  /** As it stands in a sentence. Clients of one name share their limits. */
  readonly name: string;
  readonly baseUrl: string;
  readonly limits?: readonly Limit[];
  /** The variables that hold its secrets. Their values never reach a log. */
  readonly secrets?: readonly string[];
  readonly credentials?: (() => Promise<Record<string, string>>) | Readonly<Record<string, string>>;
  /** Its owner's, for a service whose links lead to other hosts that need the credentials. */
  readonly domain?: string;
}

export interface Call {
  readonly query?: Readonly<Record<string, string | number | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** Makes it a POST: of a form, or of JSON. */
  readonly body?: URLSearchParams | object;
  /** How many calls the service counts it as. @default 1 */
  readonly cost?: number;
  /** The reply will not change within the hour. @default false */
  readonly cacheable?: boolean;
}

export interface Checksums {
  readonly bytes?: number | undefined;
  readonly md5?: string | undefined;
}

const limiters = new Map<string, RateLimiter>();

/** What every source calls its service through. It gives a whole reply or throws: a failure is never an empty page. */
export class HttpClient {
  private readonly context: ProcessContext;
  private readonly api: Api;
  private readonly cache: ReplyCache;
  private readonly limiter: RateLimiter;

  constructor(context: ProcessContext, api: Api) {
    const { cache_dir, rate_limits } = context.config.sources;
    this.context = context;
    this.api = api;
    this.cache = new ReplyCache(cache_dir);
    if (!limiters.has(api.name)) limiters.set(api.name, new RateLimiter(api.limits ?? []));
    this.limiter = (rate_limits && limiters.get(api.name)) || new RateLimiter([]);
  }

  /** `path` is under the base address, or is a whole address that the service gave. */
  async json<T>(path: string, shape: z.ZodType<T>, call: Call = {}): Promise<T> {
    const { href } = this.urlOf(path, call);
    const cached = call.cacheable ? shape.safeParse(await this.cache.read(href)).data : undefined;
    if (cached) return cached;
    const { body, raw } = await this.page(path, shape, call);
    if (call.cacheable) await this.cache.write(href, raw);
    return body;
  }

  /** Like `json` with the reply's headers, and never from the cache. */
  async page<T>(
    path: string,
    shape: z.ZodType<T>,
    call: Call = {},
  ): Promise<{ body: T; raw: unknown; headers: Headers }> {
    const { raw, headers } = await this.send(path, call, async (chunks, headers) => ({
      raw: await json(chunks),
      headers,
    }));
    const { data, error } = shape.safeParse(raw);
    if (!error) return { body: data, raw, headers };
    const [{ path: where = [], message = '' } = {}] = error.issues;
    throw new AisError(
      `${this.api.name} answered in a form that AIS does not know (${where.join('.')}: ${message}); check its address in "sources", or upgrade AIS.`,
    );
  }

  /** Streams a file to disk, and fetches it again when it is not what the service said it would be. */
  download(path: string, target: string, expected: Checksums = {}): Promise<void> {
    return this.send(path, {}, async (chunks) => {
      const hash = createHash('md5');
      let bytes = 0;
      async function* counted(): AsyncGenerator<Uint8Array> {
        for await (const chunk of chunks) {
          hash.update(chunk);
          bytes += chunk.length;
          yield chunk;
        }
      }
      await writeFile(target, counted());
      if (bytes !== (expected.bytes ?? bytes)) throw new RequestFailure(`${bytes} of ${expected.bytes} bytes came`);
      if (expected.md5 && hash.digest('hex') !== expected.md5.toLowerCase().padStart(32, '0'))
        throw new RequestFailure('the checksum does not match');
    });
  }

  private async send<T>(path: string, call: Call, read: Reader<T>): Promise<T> {
    const { config, signal } = this.context;
    const { retries, retry_seconds, timeout_seconds: timeoutSeconds } = config.sources;
    const { credentials = {}, baseUrl, domain } = this.api;
    const isForm = call.body instanceof URLSearchParams;
    const request = {
      url: this.urlOf(path, call),
      method: call.body ? 'POST' : 'GET',
      headers: {
        'user-agent': 'ais',
        ...(call.body && { 'content-type': isForm ? 'application/x-www-form-urlencoded' : 'application/json' }),
        ...call.headers,
      },
      body: isForm ? String(call.body) : JSON.stringify(call.body),
      home: new URL(baseUrl),
      domain,
      timeoutSeconds,
      signal,
    };
    for (let attempt = 0; ; attempt++) {
      await this.wait(this.limiter.delay(call.cost ?? 1, Date.now()) / 1000, 'its rate limit is reached');
      this.limiter.spend(call.cost ?? 1, Date.now());
      try {
        const current = typeof credentials === 'function' ? await credentials() : credentials;
        return await exchange({ ...request, credentials: current }, read);
      } catch (error) {
        if (!(error instanceof RequestFailure)) throw error;
        if (!error.isRetryable || attempt === retries) throw this.explain(error, request.url, attempt + 1);
        const backoff = Math.min(MAX_BACKOFF_SECONDS, retry_seconds * 2 ** attempt) * (1 + Math.random() / 4);
        await this.wait(Math.max(backoff, error.waitSeconds ?? 0), this.redact(error.message));
      }
    }
  }

  private async wait(seconds: number, cause: string): Promise<void> {
    if (seconds <= 0) return;
    const { name } = this.api;
    if (seconds > MAX_WAIT_SECONDS) {
      throw new AisError(
        `${name} takes no calls for ${Math.ceil(seconds / 60)} minutes (${cause}); run again then, and it goes on from here.`,
      );
    }
    this.context.log.warn('source_wait', `${name}: ${cause}; waiting ${seconds.toFixed(1)} s.`, {
      service: name,
      wait_seconds: seconds,
    });
    await sleep(seconds * 1000, undefined, { signal: this.context.signal });
  }

  private explain(failure: RequestFailure, { origin, pathname }: URL, attempts: number): ServiceError {
    const { name, secrets = [] } = this.api;
    const isKeyRefused = (failure.status === 401 || failure.status === 403) && secrets.length > 0;
    let remedy = 'check the dates, and its settings in "sources"';
    if (failure.isRetryable) remedy = 'run again later, and it goes on from here';
    else if (isKeyRefused) remedy = `check ${secrets.join(' and ')}, and what your account allows`;
    const message = `${name} failed at ${origin}${pathname} after ${count(attempts, 'attempt')} (${failure.message}); ${remedy}.`;
    return new ServiceError(this.redact(message), failure.status);
  }

  /** Services repeat a wrong key in their complaint. */
  private redact(text: string): string {
    const values = (this.api.secrets ?? []).flatMap((name) => this.context.env[name] || []);
    return values
      .flatMap((value) => [value, encodeURIComponent(value)])
      .reduce((rest, value) => rest.replaceAll(value, '***'), text);
  }

  private urlOf(path: string, { query = {} }: Call): URL {
    const url = new URL(/^https?:/.test(path) ? path : this.api.baseUrl.replace(/\/+$/, '') + path);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    return url;
  }
}

export class ServiceError extends AisError {
  readonly status: number | undefined;

  constructor(message: string, status: number | undefined) {
    super(message);
    this.status = status;
  }
}
