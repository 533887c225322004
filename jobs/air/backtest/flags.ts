import { featureFlags, location } from '../../framework/contract/common-flags.ts';
import { choice, instant, integer, text, withDefault } from '../../framework/contract/flag.ts';
import { modelFlags } from '../forecast/flags.ts';

export const backtestFlags = {
  testFrom: instant('fit on what was known before this time, and score the hours from it on (required)'),
  testTo: instant('the last base hour to score (default: the latest)'),
  refitDays: integer('N', 'fit again every N days, on all that was known by then (default: fit once)'),
  out: text('FILE', 'write every forecast to this CSV file'),
  report: text('FILE', 'write a report with charts to this HTML file'),
  format: withDefault(choice(['table', 'json'], 'how to print the scores'), 'table'),
  location,
  featureSetName: featureFlags.featureSetName,
  featureVersion: featureFlags.featureVersion,
  ...modelFlags,
};
