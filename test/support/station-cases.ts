import { hourlyCsv, Site } from './site.ts';

const START = Date.parse('2024-01-01T00:00Z');
/** Further than the silver jobs look back. */
const APART = 450;

/** Builds many cases in one warehouse. Each has `readings`, a row an hour and a value a station. Gives a case's rows by its name. */
export async function builtCases(cases, job, table) {
  const site = new Site();
  const cells = Object.values(cases).flatMap(({ readings }, index) =>
    readings.flatMap((values, hour) => values.map((pm25, station) => [APART * index + hour, station, pm25])),
  );
  await site.importText(hourlyCsv(new Date(START).toISOString(), 'station_id,pm25', cells));
  await site.run('build', '--up-to', job);
  const rows = await site.rows(table);
  return (name) =>
    rows.filter(({ hour }) => Math.floor((hour - START) / 3_600_000 / APART) === Object.keys(cases).indexOf(name));
}
