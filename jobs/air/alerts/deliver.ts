// Sends pending messages: several locations at once, each location's in order, and all within one time limit.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../../config/schema.ts';
import { mapConcurrently } from '../../../support/collections.ts';
import { hasReached, inOrder, isExpired, type Message } from './messages.ts';
import type { Receiver } from './webhook.ts';

const ATTEMPTS_A_RUN = 3;
const TIMEOUT_SECONDS = 10;
const LOCATIONS_AT_ONCE = 8;
const OUT_OF_TIME = 'The webhook took all of "alerts.delivery_seconds" on other messages; check it, or allow more.';

interface Round {
  readonly receiver: Receiver | undefined;
  readonly now: Date;
  readonly retrySeconds: number;
  secondsLeft(): number;
}

/** Takes all the messages of each location, and returns the rows that changed. A failure is left for the next run. */
export async function deliver(
  { alerts, sources }: Config,
  receiver: Receiver | undefined,
  locations: readonly (readonly Message[])[],
  now: Date,
): Promise<Message[]> {
  const end = performance.now() + 1000 * alerts.delivery_seconds;
  const secondsLeft = (): number => (end - performance.now()) / 1000;
  const round = { receiver, now, retrySeconds: sources.retry_seconds, secondsLeft };
  // Those that the last run had no time for come first.
  const queue = locations.toSorted((a, b) => failedAttempts(a) - failedAttempts(b));
  return (await mapConcurrently(queue, (messages) => deliverInOrder(round, messages), LOCATIONS_AT_ONCE)).flat();
}

function failedAttempts(messages: readonly Message[]): number {
  return messages.reduce((sum, { delivery, attempts }) => sum + (delivery === 'pending' ? attempts : 0), 0);
}

async function deliverInOrder(round: Round, messages: readonly Message[]): Promise<Message[]> {
  const outcomes: Message[] = [];
  for (const message of inOrder(messages.filter(({ delivery }) => delivery === 'pending'))) {
    const outcome = await outcomeOf(round, message, [...messages, ...outcomes]);
    outcomes.push(outcome);
    if (outcome.delivery === 'pending') break;
  }
  return outcomes;
}

async function outcomeOf(round: Round, message: Message, others: readonly Message[]): Promise<Message> {
  const { receiver, now } = round;
  if (!receiver) return { ...message, delivery: 'none' };
  if (isExpired(message, now)) return { ...message, delivery: 'expired' };
  const isKnown = others.some(
    (other) => other.episode_id === message.episode_id && hasReached(other, receiver.fingerprint),
  );
  if (message.event === 'called_off' && !isKnown) return { ...message, delivery: 'none' };
  return receiver.fault ? { ...message, last_error: receiver.fault } : attempted(round, receiver, message);
}

async function attempted({ retrySeconds, secondsLeft }: Round, receiver: Receiver, message: Message): Promise<Message> {
  let { attempts, last_error } = message;
  for (let retry = 0; retry < ATTEMPTS_A_RUN; retry++) {
    const pause = retry * retrySeconds;
    const timeout = Math.min(TIMEOUT_SECONDS, Math.round(secondsLeft() - pause));
    if (timeout < 1) break;
    if (pause > 0) await sleep(1000 * pause);
    attempts++;
    const fault = await receiver.send(message.body, timeout);
    if (!fault)
      return { ...message, delivery: 'delivered', attempts, delivered_at: new Date(), receiver: receiver.fingerprint };
    last_error = fault;
  }
  return { ...message, attempts, last_error: last_error ?? OUT_OF_TIME };
}
