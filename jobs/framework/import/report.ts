import { sum } from 'es-toolkit/math/sum';
import { groupBy } from '../../../support/collections.ts';
import type { Logger } from '../../../support/log.ts';
import { count } from '../../../support/text.ts';
import type { Reason } from '../bronze/set-aside.ts';
import type { FileLoad, Tally } from './file-load.ts';

export const REPORT_HEADER = ['file', 'format', 'read', 'kept', 'set aside', 'reasons'];

/** Good files have these. Any other reason may mean that a file is misread, so it is shown with an example. */
const ROUTINE: readonly Reason[] = [
  'missing',
  'failed_quality_control',
  'negative',
  'not_a_pollutant',
  'repeated_header',
];
const MAX_DESCRIPTIONS = 3;

const counts = (tallies: ReadonlyMap<Reason, Tally>): Record<string, number> =>
  Object.fromEntries([...tallies].map(([reason, tally]) => [reason, tally.count]));

/** Logs what became of a file's rows, and returns its line of the report. */
export function reportOn(log: Logger, load: FileLoad): string[] {
  const { path, kept, setAsideBy, droppedBy } = load;
  for (const { event, message, columns } of load.warnings.values()) {
    log.warn(event, `${path}: ${message}.`, { file: path, columns });
  }
  for (const [reason, tally] of [...setAsideBy, ...droppedBy]) {
    if (ROUTINE.includes(reason)) continue;
    const more = tally.count > 1 ? ` and ${tally.count - 1} more` : '';
    log.warn('rows_set_aside', `${path}, line ${tally.line}${more}: ${tally.detail}.`, { file: path, reason });
  }
  const setAside = sum(Object.values(counts(setAsideBy)));
  log.record('info', 'file_read', `${path}: ${count(kept, 'row')} kept, ${setAside} set aside`, {
    file: path,
    format: load.origin.source,
    read_as: descriptionOf(load),
    input_count: kept + setAside,
    output_count: kept,
    set_aside_count: setAside,
    set_aside_by_reason: counts(setAsideBy),
    dropped_values_by_reason: counts(droppedBy),
  });
  const reasons = [
    ...[...setAsideBy].map(([reason, tally]) => `${reason} ${tally.count}`),
    ...[...droppedBy].map(([reason, tally]) => `${reason} ${count(tally.count, 'value')} of kept rows`),
  ];
  return [load.origin.source_file, load.title, ...[kept + setAside, kept, setAside].map(String), reasons.join(', ')];
}

/** How the files were read, with one line for all that were read alike. */
export function descriptionsOf(loads: readonly FileLoad[]): string[] {
  return [...groupBy(loads, descriptionOf)].map(([description, [first, ...others]]) => {
    return `${first?.origin.source_file}${others.length > 0 ? ` and ${others.length} more` : ''}: ${description}.`;
  });
}

function descriptionOf({ descriptions }: FileLoad): string {
  const more =
    descriptions.size > MAX_DESCRIPTIONS ? [`${count(descriptions.size - MAX_DESCRIPTIONS, 'more table')}`] : [];
  return [...[...descriptions].slice(0, MAX_DESCRIPTIONS), ...more].join('. Then ');
}
