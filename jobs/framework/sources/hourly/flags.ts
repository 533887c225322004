import { dryRun, location } from '../../contract/common-flags.ts';
import { choice, date, type FlagValues, positive, text, toggle, withDefault } from '../../contract/flag.ts';

export const sourceFlags = {
  mode: withDefault(
    choice(
      ['upsert', 'backfill', 'replace-range'],
      'upsert merges the dates, or all after the last stored hour; backfill fetches the days that are incomplete; replace-range swaps the dates in one commit',
      { env: 'MODE' },
    ),
    'upsert',
  ),
  startDate: date('the first day, in UTC', { alias: '--start', env: 'START' }),
  endDate: date('the last day, in UTC, included (default: today)', { alias: '--end', env: 'END' }),
  updateFromDb: toggle('go on from the last stored hour; --start-date is then for locations that have none'),
  override: toggle('in a backfill, fetch whole days again too'),
  chunkDays: positive('N', 'days a request and a commit', { env: 'CHUNK_DAYS' }),
  locations: text('FILE', 'a JSON or JSON Lines file of locations (default: the configured ones)', {
    env: 'LOCATIONS_FILE',
  }),
  location: text('IDS', 'only these locations, separated by commas or spaces', {
    alias: location.alias,
    env: 'LOCATION_IDS',
  }),
  encoding: text('NAME', 'the code page of a locations file that is not Unicode'),
  yes: toggle('accepted for scripts; nothing is ever asked'),
  dryRun,
};

export type SourceFlags = FlagValues<typeof sourceFlags>;
