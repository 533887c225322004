import { createHmac } from 'node:crypto';
import type { Config } from '../config/schema.ts';
import type { Storage } from '../lakehouse/storage/storage.ts';

export const TOKEN_KEY = 'PAYMENTS_TOKEN_KEY';

/** What is stored in place of an id. The kind is hashed too, so that user 7 and device 7 have nothing in common. */
export function tokenOf(key: string, kind: 'user' | 'device' | 'key', id: string): string {
  return createHmac('sha256', key).update(`${kind}:${id}`).digest('hex').slice(0, 32);
}

/** The first key's own token is kept in the warehouse, because under a second key every user would become two. */
export const keyCheckOf = (key: string): string => tokenOf(key, 'key', '');
export const keyCheckUri = ({ storage }: Config): string => `${storage.warehouse}/keys/payments-token.check`;
export const OTHER_KEY = `earlier payments were stored under another key; set ${TOKEN_KEY} to that one`;

/** Stores this key check unless there is one, and returns the one that counts. */
export async function registerTokenKey(storage: Storage, config: Config, check: string): Promise<string> {
  const uri = keyCheckUri(config);
  if (!(await storage.exists(uri))) await storage.create(uri, Buffer.from(check));
  return String(await storage.read(uri));
}
