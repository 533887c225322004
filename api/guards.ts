// What both APIs keep callers out with.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import type { AppEnv } from './app-env.ts';
import { fail } from './http.ts';

export const MIN_SECRET_LENGTH = 16;

/** The secrets in a variable, separated by commas. A short one would be easy to guess, so it does not count. */
export function secretsIn(variable: string | undefined): string[] {
  return (variable ?? '').split(',').filter(({ length }) => length >= MIN_SECRET_LENGTH);
}

export function isSame(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

/** The one of the tokens that the request bears. */
export function bearerToken(c: Context, tokens: readonly string[]): string | undefined {
  const [, given = ''] = /^Bearer (.+)$/i.exec(c.req.header('authorization') ?? '') ?? [];
  // A header's value loses the spaces at its ends on the way.
  return tokens.find((token) => isSame(given, token.trim()));
}

export function unauthorized(c: Context<AppEnv>): Response {
  c.header('www-authenticate', 'Bearer');
  return fail(c, 401, 'token_invalid');
}

export function rateLimited(c: Context<AppEnv>, waitSeconds: number): Response {
  c.header('retry-after', String(waitSeconds));
  return fail(c, 429, 'rate_limited');
}

/** A rate limit that allows a burst. */
export class TokenBucket {
  private readonly perSecond: number;
  private readonly capacity: number;
  private left: number;
  private at = Date.now();

  constructor(perSecond: number, capacity: number) {
    this.perSecond = perSecond;
    this.capacity = capacity;
    this.left = capacity;
  }

  /** Takes the amount and returns 0, or returns the seconds until it could. */
  take(amount: number): number {
    const now = Date.now();
    this.left = Math.min(this.capacity, this.left + (Math.max(0, now - this.at) / 1000) * this.perSecond);
    this.at = now;
    if (this.left < amount) return Math.ceil((amount - this.left) / this.perSecond);
    this.left -= amount;
    return 0;
  }
}
