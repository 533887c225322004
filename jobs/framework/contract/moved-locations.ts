// A location that has moved is kept from every job until someone says what becomes of its history.

import type { Location } from '../../../config/location.ts';
import { distanceKm, type Place } from '../../../support/distance.ts';
import { UsageError } from '../../../support/errors.ts';
import type { Context } from './context.ts';
import { findMoves, type Move } from './places.ts';

interface Run {
  /** The locations that it was asked to work on. */
  readonly wanted: readonly Location[];
  /** The file that gave those which are not the configured ones. */
  readonly locationsFile: string | undefined;
  readonly dryRun: boolean;
}

export interface Screened {
  /** Its config has only the locations that have not moved. */
  readonly context: Context;
  /** Why wanted locations are left out; nothing when none is. */
  readonly refusal: UsageError | undefined;
  readonly hasWork: boolean;
}

/** Every configured location is looked at, wanted or not, so that all jobs see the same ones. */
export async function withoutMovedLocations(context: Context, run: Run): Promise<Screened> {
  const { config } = context;
  const byId = new Map([...config.locations, ...run.wanted].map((location) => [location.id, location]));
  const moves = await findMoves(context, [...byId.values()], run.dryRun);
  const moved = moves.map(({ location }) => location);
  const hasMoved = (id: string | undefined): boolean => moved.some((location) => location.id === id);
  const refused = moves.filter(({ location }) => run.wanted.includes(location));
  const refusal =
    refused.length > 0 ? new UsageError(refused.map((move) => advice(context, run, move)).join('\n')) : undefined;
  if (run.wanted.every(({ id }) => hasMoved(id))) return { context, refusal, hasWork: false };
  const remaining = {
    ...config,
    locations: config.locations.filter(({ id }) => !hasMoved(id)),
    location: hasMoved(config.location) ? undefined : config.location,
  };
  return { context: { ...context, config: remaining, movedLocations: moved }, refusal, hasWork: true };
}

const position = ({ latitude, longitude }: Place): string => `${latitude}, ${longitude}`;
const shellWord = (word: string): string => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function advice({ config, configFlag }: Context, { locationsFile }: Run, { location, from }: Move): string {
  const words = [
    ...(configFlag ? ['--config', configFlag] : []),
    ...(locationsFile && !config.locations.includes(location) ? ['--locations', locationsFile] : []),
    '--location',
    location.id,
  ];
  const command = `ais move-location ${words.map(shellWord).join(' ')}`;
  const distance = Math.round(distanceKm(from, location)).toLocaleString('en-US');
  return `The history of ${location.id} is from ${position(from)}, which is ${distance} km from ${position(location)}; run "${command} --start-afresh" to remove it with its models, or "${command} --keep-history" to keep it.`;
}
