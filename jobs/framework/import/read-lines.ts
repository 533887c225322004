import type { Location } from '../../../config/location.ts';
import { AisError } from '../../../support/errors.ts';
import { HOUR_MS, isoSeconds, startOfHour } from '../../../support/time.ts';
import { checkRow } from '../bronze/check-row.ts';
import { orSetAside, SetAside } from '../bronze/set-aside.ts';
import { type Line, plainName } from './csv/sheet.ts';
import type { Reading } from './format.ts';
import type { RecognisedFile } from './open-file.ts';

export interface LeftOut {
  readonly line: Line;
  readonly why: SetAside;
}

/** Every line of a file is in `kept` or in `setAside`. */
export interface FileContent {
  readonly kept: readonly (Pick<Reading, 'rows'> & Partial<Reading>)[];
  readonly setAside: readonly LeftOut[];
  /** Bad values on lines that were kept. */
  readonly droppedValues: readonly LeftOut[];
}

export function readLines(file: RecognisedFile, now: Date): FileContent {
  const { isHourly = true, safeText } = file.format;
  const read = file.format.open(file);
  const bySeriesAndHour = new Map<string, { line: Line; reading: Reading }>();
  const setAside: LeftOut[] = [];
  for (const line of file.lines) {
    const reading = orSetAside(() => checkReading(read(checkShape(file, line)), file.location, now));
    if (reading instanceof SetAside) {
      setAside.push({ line, why: reading });
      continue;
    }
    const key = isHourly ? `${Math.floor(reading.instant / HOUR_MS)} ${reading.series}` : reading.series;
    const earlier = bySeriesAndHour.get(key);
    if (isHourly && earlier && earlier.reading.instant !== reading.instant) {
      throw new AisError(
        `lines ${earlier.line.number} and ${line.number} fall in one hour; average the file to hours first`,
      );
    }
    if (earlier)
      setAside.push({ line: earlier.line, why: new SetAside('duplicate', `line ${line.number} replaces it`) });
    bySeriesAndHour.set(key, { line, reading });
  }
  const kept = [...bySeriesAndHour.values()];
  if (isHourly && kept.length > 0 && !kept.some(({ line }) => file.stamp(line, file.timeColumn).hasClock)) {
    throw new AisError('its times are dates without an hour; export hourly values');
  }
  return {
    kept: kept.map(({ reading }) => reading),
    setAside: setAside.map(({ line, why }) => ({ line: { ...line, text: safeText?.(file, line) ?? line.text }, why })),
    droppedValues: kept.flatMap(({ line, reading }) => reading.dropped?.map((why) => ({ line, why })) ?? []),
  };
}

function checkShape({ columns, timeColumn, text }: RecognisedFile, line: Line): Line {
  const { cells } = line;
  if (cells.length < columns.length || (cells.length > columns.length && cells.slice(columns.length).some(Boolean))) {
    throw new SetAside('wrong_field_count', `it has ${cells.length} fields and the header has ${columns.length}`);
  }
  const time = text(line, timeColumn);
  if (/^\D/.test(time) && plainName(time) === timeColumn) throw new SetAside('repeated_header', 'it is a header');
  return line;
}

function checkReading(reading: Reading, location: Location, now: Date): Reading {
  for (const row of reading.rows) checkRow(row, location);
  // A row gets its hour from the reading later.
  if (reading.isForecast || reading.instant <= now.getTime()) return reading;
  const remedy = 'check --timezone, or add issued_at if it is a forecast';
  throw new SetAside('in_the_future', `${isoSeconds(startOfHour(reading.instant))} has not come yet; ${remedy}`);
}
