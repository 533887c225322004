import { createHash, createHmac, timingSafeEqual } from 'node:crypto';

/** The value of `X-Signature`. The path is signed too, so a request cannot be sent on to another route. */
export function signatureOf(key: string, timestamp: string, path: string, body: string | Uint8Array): string {
  return `sha256=${createHmac('sha256', key).update(`${timestamp}.${path}.`).update(body).digest('hex')}`;
}

export function isSame(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

/** The signatures that were used, for as long as their time would still be accepted. */
export class UsedSignatures {
  private readonly until = new Map<string, number>();
  private readonly keepMs: number;

  constructor(toleranceSeconds: number) {
    this.keepMs = 2 * toleranceSeconds * 1000;
  }

  /** False when it is taken already. */
  claim(signature: string): boolean {
    const now = Date.now();
    for (const [old, until] of this.until) {
      if (until >= now) break;
      this.until.delete(old);
    }
    if (this.until.has(signature)) return false;
    this.until.set(signature, now + this.keepMs);
    return true;
  }

  release(signature: string): void {
    this.until.delete(signature);
  }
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
