// Most requests ask again for a reply that is already made. These are answered before a Request or a Response exists.
import type { Logger } from '../support/log.ts';
import { logRequest } from './http.ts';
import type { Shortcut } from './listen.ts';
import type { Measured } from './metrics.ts';
import type { ReplyCache } from './reply-cache.ts';

/**
 * Only for an API without tokens and rate limit. Such a reply takes no time to make, so its requests are alike: they are
 * counted and logged together, after each turn of the event loop.
 */
export function cachedReplies(cache: ReplyCache, { count }: Measured, accessLog: Logger | undefined): Shortcut {
  const answered = new Map<string, number>();
  const record = (): void => {
    for (const [path, requests] of answered) {
      count(path, 200, 0, requests);
      if (accessLog) logRequest(accessLog.repeating(requests), { method: 'GET', path }, 200, 0);
    }
    answered.clear();
  };
  return ({ method, url: path = '', headers }, response) => {
    const reply = method === 'GET' && headers['if-none-match'] === undefined && cache.at(path);
    if (!reply) return false;
    response.writeHead(200, reply.headers).end(reply.body);
    if (answered.size === 0) setImmediate(record);
    answered.set(path, (answered.get(path) ?? 0) + 1);
    return true;
  };
}
