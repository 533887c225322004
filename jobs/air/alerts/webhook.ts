import { setTimeout as sleep } from 'node:timers/promises';
import { WEBHOOK_SECRET } from '../../../config/constants.ts';
import { request } from '../../../lakehouse/storage/http.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { messageOf } from '../../../support/errors.ts';
import { signatureOf } from '../../../support/signature.ts';
import { addHours } from '../../../support/time.ts';
import { alertMessages } from '../../../tables/alerts.ts';
import type { Context } from '../../framework/contract/context.ts';

export type Message = Row<typeof alertMessages>;

const ATTEMPTS_A_RUN = 3;
/** By then the warning is about the past. */
const EXPIRY_HOURS = 24;
const SERVICE = { name: 'the webhook', variable: '"alerts.webhook_url"', timeoutSeconds: 10 };

/** Sends a location's pending messages in order, and records each outcome. A failure is left for the next run. */
export async function deliverPending(context: Context, messages: readonly Message[]): Promise<void> {
  const { config, warehouse, log } = context;
  const url = config.alerts.webhook_url;
  const pending = messages
    .filter(({ delivery }) => delivery === 'pending')
    .sort((a, b) => Number(a.created_at) - Number(b.created_at));
  for (const message of pending) {
    const isExpired = addHours(message.created_at, EXPIRY_HOURS) < new Date();
    const outcome =
      !url || isExpired ? { ...message, delivery: url ? 'expired' : 'none' } : await attempted(context, url, message);
    await writeRows({ warehouse, engine: await context.embedded() }, alertMessages, [outcome]);
    if (outcome.delivery !== 'pending') continue;
    log.warn('alert_not_delivered', `${outcome.last_error} The next forecast tries again.`, {
      episode_id: message.episode_id,
    });
    return;
  }
}

async function attempted({ env, config }: Context, url: string, message: Message): Promise<Message> {
  const key = env[WEBHOOK_SECRET];
  if (!key) return { ...message, last_error: `An alert is never sent unsigned; set ${WEBHOOK_SECRET}.` };
  let last_error: string | undefined;
  for (let attempt = 1; attempt <= ATTEMPTS_A_RUN; attempt++) {
    if (attempt > 1) await sleep(1000 * config.sources.retry_seconds * (attempt - 1));
    last_error = await faultOfSending(url, key, message.body);
    if (!last_error)
      return { ...message, delivery: 'delivered', attempts: message.attempts + attempt, delivered_at: new Date() };
  }
  return { ...message, attempts: message.attempts + ATTEMPTS_A_RUN, last_error: last_error ?? null };
}

function faultOfSending(url: string, key: string, body: string): Promise<string | undefined> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const headers = {
    'content-type': 'application/json',
    'x-timestamp': timestamp,
    'x-signature': signatureOf(key, timestamp, new URL(url).pathname, body),
  };
  return request(SERVICE, url, { method: 'POST', headers, body }).then(
    ({ status }) =>
      status >= 200 && status < 300
        ? undefined
        : `The webhook answered ${status}; check "alerts.webhook_url" and its log.`,
    messageOf,
  );
}
