// A location's rows of the alerts table: the episode that they hold, and the rows that a forecast adds or changes.
import type { Row } from '../../../lakehouse/table-definition.ts';
import { addHours, isoSeconds, latest } from '../../../support/time.ts';
import type { alertMessages } from '../../../tables/alerts.ts';
import type { Assessment } from './assessment.ts';
import { bodyOf } from './body.ts';
import { advance, type Episode, type EpisodeState } from './episode.ts';

export type Message = Row<typeof alertMessages>;

/** By then the message is about the past. */
const EXPIRY_HOURS = 24;

export interface StoredEpisode extends Episode {
  /** Its `foreseen` messages, in order. */
  readonly warnings: readonly Message[];
  /** The last of them, whose row holds the state. */
  readonly warning: Message;
}

/** An episode's id ends in its first hour, so the ids of one location sort by time. */
export function inOrder(messages: readonly Message[]): Message[] {
  return messages.toSorted(
    (a, b) => a.episode_id.localeCompare(b.episode_id) || Number(a.created_at) - Number(b.created_at),
  );
}

export function isExpired({ created_at }: Message, now: Date): boolean {
  return addHours(created_at, EXPIRY_HOURS) < now;
}

/** Stored format 3 did not record the receiver, which is then taken to be today's. */
export function hasReached(message: Message, receiver: string): boolean {
  return message.delivery === 'delivered' && (message.receiver ?? receiver) === receiver;
}

/** `receiver` is the webhook's fingerprint, if there is a webhook. */
export function latestEpisode(
  messages: readonly Message[],
  receiver: string | undefined,
  now: Date,
): StoredEpisode | undefined {
  const ordered = inOrder(messages);
  const own = ordered.filter(({ episode_id }) => episode_id === ordered.at(-1)?.episode_id);
  const warnings = own.filter(({ event }) => event === 'foreseen');
  const [first, warning] = [warnings[0], warnings.at(-1)];
  if (!first || !warning) return undefined;
  const end = own.find(({ event }) => event === 'called_off');
  const isOnItsWay = warning.delivery === 'pending' && !isExpired(warning, now);
  return {
    start: first.base_hour,
    isOpen: !end,
    warnedHour: warning.base_hour,
    isMissed: receiver !== undefined && !isOnItsWay && !hasReached(warning, receiver),
    state: stateOf(end ?? warning),
    warnings,
    warning,
  };
}

function stateOf({ episode_state, base_hour }: Message): EpisodeState {
  if (episode_state === null) return { hour: base_hour, quietHours: 0, peaks: [] };
  return JSON.parse(episode_state, (key, value) => (key === 'hour' ? new Date(value) : value));
}

export function withState(message: Message, state: EpisodeState): Message {
  return { ...message, episode_state: JSON.stringify(state) };
}

export interface Change {
  readonly row: Message;
  /** Otherwise it is the latest warning, with its episode's next state. */
  readonly isNew: boolean;
}

/** The row that the forecast calls for, if any. A message and its state are one row, so no crash can part them. */
export function changeFor(
  messages: readonly Message[],
  assessment: Assessment,
  receiver: string | undefined,
  now: Date,
): Change | undefined {
  const episode = latestEpisode(messages, receiver, now);
  const transition = advance(episode, assessment.observation, assessment.rules);
  if (!transition) return undefined;
  const { state, notice } = transition;
  if (!notice) {
    const row = episode && withState(episode.warning, state);
    return row && row.episode_state !== episode.warning.episode_state ? { row, isNew: false } : undefined;
  }

  const { location_id, base_hour } = assessment.forecast;
  const earlier = notice === 'new' ? [] : (episode?.warnings ?? []);
  const episode_id = earlier[0]?.episode_id ?? `${assessment.target.id}-${isoSeconds(base_hour)}`;
  const body = bodyOf(assessment, notice, episode_id, earlier.length);
  const message = {
    location_id,
    episode_id,
    event: body.event,
    base_hour,
    body: JSON.stringify(body),
    delivery: receiver ? 'pending' : 'none',
    attempts: 0,
    last_error: null,
    delivered_at: null,
    // It identifies and orders an episode's messages, so it must grow even if this machine's clock is behind.
    created_at: latest(now, ...earlier.map(({ created_at }) => new Date(created_at.getTime() + 1))),
    receiver: null,
    episode_state: null,
  };
  return { row: withState(message, state), isNew: true };
}

export function isSameMessage(a: Message, b: Message): boolean {
  return a.episode_id === b.episode_id && a.event === b.event && Number(a.created_at) === Number(b.created_at);
}

/** The messages with these rows added, or in place of their older selves. */
export function merged(messages: readonly Message[], rows: readonly Message[]): Message[] {
  return [...messages.filter((message) => !rows.some((row) => isSameMessage(row, message))), ...rows];
}
