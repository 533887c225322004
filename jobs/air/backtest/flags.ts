import { CURVE_HOURS, HORIZONS, LEADS } from '../../../tables/horizons.ts';
import { featureFlags, location } from '../../framework/contract/common-flags.ts';
import { choice, instant, integer, text, valued, withDefault } from '../../framework/contract/flag.ts';
import { modelFlags } from '../forecast/flags.ts';

function leadsIn(list: string): number[] {
  const leads = list.split(',').flatMap((item) => {
    const [, from, to = from] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item) ?? [];
    const own = LEADS.filter((lead) => lead >= Number(from) && lead <= Number(to));
    if (own.length === 0 || own.length !== Number(to) - Number(from) + 1)
      throw new Error(`Use hours from 1 to ${CURVE_HOURS}, as in 1,6,48 or 1-${CURVE_HOURS}.`);
    return own;
  });
  return LEADS.filter((lead) => leads.includes(lead));
}

export const backtestFlags = {
  testFrom: instant('fit on what was known before this time, and score the hours from it on (required)'),
  testTo: instant('the last base hour to score (default: the latest)'),
  refitDays: integer('N', 'fit again every N days, on all that was known by then (default: fit once)'),
  horizons: withDefault(valued('HOURS', 'the hours ahead to score, as in 1,6,48 or 1-72', leadsIn), [...HORIZONS]),
  lateStations: valued('IDS', 'replay these stations, as in a,b, as if they had always reported late', (list) =>
    list.split(',').map((id) => id.trim()),
  ),
  lateHours: choice([1, 2, 3, 4, 5, 6], 'by how many hours (default: 1)'),
  out: text('FILE', 'write every forecast to this CSV file'),
  report: text('FILE', 'write a report with charts to this HTML file'),
  format: withDefault(choice(['table', 'json'], 'how to print the scores'), 'table'),
  location,
  featureSetName: featureFlags.featureSetName,
  featureVersion: featureFlags.featureVersion,
  ...modelFlags,
};
