// Open-Meteo counts a previous run's age from its start. It could only be known some hours after that.
import { HOUR_MS } from '../../../support/time.ts';
import { epochHour } from '../../framework/table-job/hours.ts';

/** A forecast stands in for newer ones for this long after it was issued. */
export const MAX_ISSUE_AGE_HOURS = 48;

const RUN_EVERY_HOURS = 6;
const DELAY_HOURS = 8;

/** Of the last run that had started by this time. */
export function publicationOf(time: Date): Date {
  const start = Math.floor(Number(time) / HOUR_MS / RUN_EVERY_HOURS) * RUN_EVERY_HOURS;
  return new Date((start + DELAY_HOURS) * HOUR_MS);
}

/** SQL for a stored forecast's publication, in hours since 1970. Formats 1 and 2 dated a previous run 24 hours before its hour. */
export const PUBLISHED_AT = `CASE WHEN source = 'open_meteo_previous' AND unix_seconds(hour) - unix_seconds(issued_at) = 86400
  THEN floor(${epochHour('issued_at')} / ${RUN_EVERY_HOURS}e0) * ${RUN_EVERY_HOURS} + ${DELAY_HOURS} ELSE unix_seconds(issued_at) / 36e2 END`;
