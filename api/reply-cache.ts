import type { Context } from 'hono';
import { sha256 } from '../support/hash.ts';
import { MINUTE_MS } from '../support/time.ts';

const MAX_REPLIES = 256;
export const JSON_HEADERS = { 'content-type': 'application/json', 'access-control-allow-origin': '*' };

interface Reply {
  readonly body: string;
  readonly headers: Readonly<Record<string, string>> & { readonly etag: string };
}

/** Renders a reply once, and answers with it until the forecasts or the minute change: ages count in minutes. */
export class ReplyCache {
  private readonly replies = new Map<string, Reply>();
  private readonly revisionOf: () => number;
  private revision = -1;
  private minute = -1;

  constructor(revisionOf: () => number) {
    this.revisionOf = revisionOf;
  }

  private dropOutdated(): void {
    const revision = this.revisionOf();
    const minute = Math.floor(Date.now() / MINUTE_MS);
    if (revision === this.revision && minute === this.minute && this.replies.size <= MAX_REPLIES) return;
    this.replies.clear();
    this.revision = revision;
    this.minute = minute;
  }

  respond(c: Context, key: string, headers: Readonly<Record<string, string>>, render: () => string): Response {
    this.dropOutdated();
    let reply = this.replies.get(key);
    if (!reply) {
      const body = render();
      reply = {
        body,
        headers: {
          ...headers,
          'cache-control': 'public, max-age=60',
          etag: `"${sha256(body).slice(0, 20)}"`,
          'content-length': String(Buffer.byteLength(body)),
        },
      };
      this.replies.set(key, reply);
    }
    const known = c.req.header('if-none-match');
    const unchanged = known !== undefined && (known === '*' || known.includes(reply.headers.etag));
    return new Response(unchanged ? null : reply.body, {
      status: unchanged ? 304 : 200,
      headers: reply.headers,
    });
  }
}
