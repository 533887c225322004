// One attempt at a request, and what its failure means.
import { codeOf, messageOf } from '../../../../support/errors.ts';

const MAX_REDIRECTS = 10;

export interface Exchange {
  readonly url: URL;
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | undefined;
  /** Sent only to `home`, and over HTTPS to hosts under `domain`, wherever a link or a redirect leads. */
  readonly credentials: Readonly<Record<string, string>>;
  readonly home: URL;
  readonly domain: string | undefined;
  readonly timeoutSeconds: number;
  readonly signal: AbortSignal;
}

export type Reader<T> = (chunks: AsyncIterable<Uint8Array>, headers: Headers) => Promise<T>;

export class RequestFailure extends Error {
  /** Nothing when no whole reply came. */
  readonly status: number | undefined;
  /** How long the service asked us to wait. */
  readonly waitSeconds: number | undefined;

  constructor(cause: string, status?: number, waitSeconds?: number) {
    super(cause);
    this.status = status;
    this.waitSeconds = waitSeconds;
  }

  get isRetryable(): boolean {
    return this.status === undefined || this.status >= 500 || this.status === 408 || this.status === 429;
  }
}

/** The time limit is on silence, not on the whole, so that a large download may take as long as it needs. */
export async function exchange<T>(request: Exchange, read: Reader<T>): Promise<T> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), request.timeoutSeconds * 1000);
  async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
    for await (const chunk of body ?? []) {
      timer.refresh();
      yield chunk;
    }
  }
  try {
    const response = await follow(request, AbortSignal.any([silence.signal, request.signal]));
    if (!response.ok) throw await failureOf(response);
    return await read(chunksOf(response), response.headers);
  } catch (error) {
    if (silence.signal.aborted) throw new RequestFailure(`no answer in ${request.timeoutSeconds} s`);
    // fetch reports whatever goes wrong on the way as a TypeError, and half a JSON text is a SyntaxError.
    if (error instanceof TypeError) throw new RequestFailure(codeOf(error) ?? messageOf(error.cause ?? error));
    throw error instanceof SyntaxError ? new RequestFailure('the reply was truncated, or is not JSON') : error;
  } finally {
    clearTimeout(timer);
  }
}

async function follow(
  { url: first, method, headers, body, credentials, home, domain }: Exchange,
  signal: AbortSignal,
): Promise<Response> {
  let url = first;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const isOwn =
      url.origin === home.origin || (url.protocol === 'https:' && !!domain && url.hostname.endsWith(`.${domain}`));
    const sent = { ...headers, ...(isOwn && credentials) };
    const response = await fetch(url, { method, headers: sent, body, signal, redirect: 'manual' });
    const next = response.headers.get('location');
    // A body may hold a password, so it is never sent on.
    if (!next || body || response.status < 300 || response.status > 308) return response;
    await response.body?.cancel();
    url = new URL(next, url);
  }
  throw new RequestFailure('it redirects without end', 310);
}

async function failureOf(response: Response): Promise<RequestFailure> {
  const { status, headers } = response;
  const text = await response.text().catch(() => '');
  const reason = /"(?:reason|message|detail|error_description|title|msg)" ?: ?"((?:[^"\\]|\\.){1,300})/.exec(text)?.[1];
  const asked = headers.get('retry-after') ?? (status === 429 ? headers.get('x-ratelimit-reset') : null);
  const seconds = asked && /^\d+$/.test(asked) ? Number(asked) : (Date.parse(asked ?? '') - Date.now()) / 1000;
  // Open-Meteo names the limit that was passed, and sends no time.
  const named =
    status === 429
      ? [60, 3600, 86_400][['Minutely', 'Hourly', 'Daily'].findIndex((word) => reason?.startsWith(word))]
      : undefined;
  return new RequestFailure(
    `HTTP ${status}${reason ? `: ${reason}` : ''}`,
    status,
    Number.isNaN(seconds) ? named : Math.max(0, seconds),
  );
}
