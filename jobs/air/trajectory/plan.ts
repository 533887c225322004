// Which ensembles are due: those whose whole period some meteorology covers.

import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { groupBy } from '../../../support/collections.ts';
import { withinHalfTurn } from '../../../support/longitude.ts';
import { round } from '../../../support/text.ts';
import { HOUR_MS } from '../../../support/time.ts';
import type { arlFiles } from '../../../tables/origin.ts';
import { MAX_GAP_MS } from './model/meteorology.ts';
import type { Start, Tdump } from './tdump.ts';

export type MetFile = Row<typeof arlFiles>;

export interface DueEnsemble {
  readonly time: number;
  readonly scheduled: boolean;
  readonly knownAt: number;
  /** Files of one layout, without a gap. */
  readonly met: readonly MetFile[];
}

export function hoursOf({ hysplit }: Config, direction: Tdump['direction']): number {
  return direction === 'backward' ? -hysplit.backward_hours : hysplit.forward_hours;
}

export function startsAt(
  { hysplit }: Config,
  location: Location,
  direction: Tdump['direction'],
  time: number,
): Start[] {
  const { lat, lon } = hysplit.init_offsets_deg;
  return lat.flatMap((north) =>
    lon.flatMap((east) =>
      hysplit[`${direction}_altitudes_m`].map((height) => ({
        time,
        latitude: round(location.latitude + north, 4),
        longitude: round(withinHalfTurn(location.longitude + east), 4),
        height,
      })),
    ),
  );
}

/** Where several models cover an hour, the one that was published first counts. `polluted` hours are run besides. */
export function dueEnsembles(
  config: Config,
  files: readonly MetFile[],
  hours: number,
  polluted: ReadonlySet<number>,
): DueEnsemble[] {
  const due = new Map<number, DueEnsemble>();
  for (const met of unbrokenRuns(files)) {
    const delay = (met[0]?.met_source === 'ERA5' ? config.era5.delay_hours : config.hysplit.met_delay_hours) * HOUR_MS;
    const first = Math.ceil(Number(met[0]?.first_time) / HOUR_MS) * HOUR_MS - Math.min(0, hours) * HOUR_MS;
    const end = Math.max(...met.map(({ last_time }) => Number(last_time)));
    for (let time = first; time + Math.max(0, hours) * HOUR_MS <= end; time += HOUR_MS) {
      const scheduled = config.hysplit.run_hours_utc.includes((time / HOUR_MS) % 24);
      // An hour between two times of the meteorology needs the later one too.
      const newest = Math.min(end, Math.ceil((time + Math.max(0, hours) * HOUR_MS) / MAX_GAP_MS) * MAX_GAP_MS);
      const isFirst = newest + delay < (due.get(time)?.knownAt ?? Number.POSITIVE_INFINITY);
      if ((scheduled || polluted.has(time)) && isFirst)
        due.set(time, { time, scheduled, knownAt: newest + delay, met });
    }
  }
  return [...due.values()].sort((a, b) => a.time - b.time);
}

function unbrokenRuns(files: readonly MetFile[]): MetFile[][] {
  const inOrder = files.toSorted(
    (a, b) => Number(a.first_time) - Number(b.first_time) || Number(a.last_time) - Number(b.last_time),
  );
  return [...groupBy(inOrder, ({ layout }) => layout).values()].flatMap((sameLayout) => {
    const runs: MetFile[][] = [];
    let end = Number.NEGATIVE_INFINITY;
    for (const file of sameLayout) {
      if (Number(file.first_time) > end + MAX_GAP_MS) runs.push([]);
      runs.at(-1)?.push(file);
      end = Math.max(end, Number(file.last_time));
    }
    return runs;
  });
}
