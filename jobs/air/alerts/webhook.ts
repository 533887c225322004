// The webhook's address is a credential, so no part of it leaves this file.
import { WEBHOOK_SECRET, WEBHOOK_URL } from '../../../config/constants.ts';
import { httpUrl } from '../../../config/values.ts';
import { request, type Service, unreachable } from '../../../lakehouse/storage/http.ts';
import { sha256 } from '../../../support/hash.ts';
import { signatureOf } from '../../../support/signature.ts';
import type { ProcessContext } from '../../framework/contract/context.ts';

export interface Receiver {
  /** Tells one address from the next. It is too short to confirm a guess of the address. */
  readonly fingerprint: string;
  /** Why nothing can be sent, if so. */
  readonly fault: string | undefined;
  /** Makes one attempt, and returns why it failed, if it did. */
  send(body: string, timeoutSeconds: number): Promise<string | undefined>;
}

/** Nothing when no webhook is set. */
export function webhookOf({ config, env }: Pick<ProcessContext, 'config' | 'env'>): Receiver | undefined {
  // A Secret that was made from a file ends in a line break.
  const fromVariable = env[WEBHOOK_URL]?.trim();
  const address = fromVariable || config.alerts.webhook_url;
  if (!address) return undefined;
  const variable = fromVariable ? WEBHOOK_URL : '"alerts.webhook_url"';
  const key = env[WEBHOOK_SECRET] ?? '';
  return {
    fingerprint: sha256(address).slice(0, 4),
    fault: faultOfSettings(address, variable, key),
    send: (body, timeoutSeconds) =>
      post(new URL(address), key, body, { name: 'the webhook', variable, timeoutSeconds }),
  };
}

function faultOfSettings(address: string, variable: string, key: string): string | undefined {
  if (!httpUrl.safeParse(address).success) return `${variable} is not an http:// or https:// address; correct it.`;
  return key ? undefined : `An alert is never sent unsigned; set ${WEBHOOK_SECRET}.`;
}

async function post(url: URL, key: string, body: string, service: Service): Promise<string | undefined> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const headers = {
    'content-type': 'application/json',
    'x-timestamp': timestamp,
    'x-signature': signatureOf(key, timestamp, url.pathname, body),
  };
  try {
    const { status } = await request(service, url.href, { method: 'POST', headers, body });
    if (status >= 200 && status < 300) return undefined;
    return `The webhook answered ${status}; check ${service.variable} and its log.`;
  } catch (error) {
    // The error names the host, where some services keep the token.
    return unreachable(service, 'its address', (error as Error).cause).message;
  }
}
