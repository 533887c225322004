import { AisError } from '../../../../../support/errors.ts';
import { type Position, withinLocation } from '../../../../framework/bronze/check-row.ts';
import { readable, SetAside } from '../../../../framework/bronze/set-aside.ts';
import { type Cells, type Line, plainName } from '../../../../framework/import/csv/sheet.ts';
import { type OpenFile, stationId } from '../../../../framework/import/format.ts';
import { type Column, type Header, quotedFor, shown } from './header.ts';
import { openMeteo } from './producers.ts';
import { LATITUDE_LABEL, LONGITUDE_LABEL, labelled, STATION_LABEL } from './titles.ts';
import type { Part } from './value-columns.ts';
import { wholeName, wordsOf } from './words.ts';

export interface Place extends Position {
  readonly station_id: string;
  readonly station_name: string | null;
}

export interface Places {
  /** Tells the rows of different stations apart, without checking them. */
  keyOf(line: Line): string;
  /** Throws `SetAside` for a place outside the location. */
  readerFor(part: Part): (line: Line) => Place;
  readonly description: string;
}

const SITE = '(air quality |monitoring |measuring |aq )?(stations?|site|stn)';
const ID = '(id|code|no|num|number|index|key)';
const NAME = wholeName(`(${SITE}|location|sensor|device|monitor) name|local site name|nom site`);
const STATION = [
  wholeName('station id'),
  wholeName(`${SITE} ${ID}|${ID} ${SITE}`),
  wholeName(`(?!stations$)${SITE}|sampling point( id)?|estacion|estacao|stazione|messstelle`),
  wholeName(`location ${ID}`),
  wholeName(`(sensor|device|monitor|node)( ${ID})?|serial( number)?|mac address`),
  NAME,
  wholeName('location'),
];
const coordinate = (names: string): RegExp =>
  wholeName(`((site|station|sensor|coordinates|gps|location) )?(${names})( (deg\\w*|dd|wgs84|[ne]))?`);

export async function placesOf(
  file: OpenFile,
  header: Header,
  parts: readonly Part[],
  isModelled: boolean,
): Promise<Places> {
  const { location, flags, preamble } = file;
  const cityNames = wholeName(header.producer === openMeteo ? 'city( name)?|location( name)?' : 'city( name)?');
  const city = header.take(undefined, cityNames);
  const idParts = header.flagged('station_id') ? [] : stationParts(header);
  const station = idParts.length > 0 ? undefined : header.take('station_id', ...STATION);
  const name =
    station && station.plain !== 'stationid' ? header.take(undefined, NAME, wholeName('location')) : undefined;
  const latitude = header.take('latitude', coordinate('lat|latitude'));
  const longitude = header.take('longitude', coordinate('lon|lng|long|longitude'));
  const checkCity = city && !latitude ? await cityCheck(file, header, city, station !== undefined) : undefined;

  const cell = (cells: Cells, column: Column | undefined): string => (column && cells[column.index]) ?? '';
  const idOf = ({ cells }: Line): string =>
    idParts.length > 0
      ? idParts.map(([column, digits]) => stationId(cell(cells, column)).padStart(digits, '0')).join('-')
      : stationId(cell(cells, station));
  const titled = (part: Part): string | undefined => part.station ?? labelled(preamble, STATION_LABEL);
  if (!station && idParts.length === 0) checkTitles(file, parts.some(titled));

  // A model's values must not take the place of those of a monitor that has no name either.
  const wholeCity = isModelled ? 'centre' : location.id;
  const columns = station ? [station] : idParts.map(([column]) => column);
  const others = [...new Set(parts.map((part) => titled(part) ?? flags.stationId))].filter(Boolean);
  const unnamed = latitude ? 'its coordinates' : 'the location';
  return {
    description: `station is ${columns.map(shown).join(', ') || others.join(', ') || unnamed}`,
    keyOf: (line) => `${idOf(line)} ${cell(line.cells, latitude)} ${cell(line.cells, city)}`,
    readerFor(part) {
      const inTitle = (label: RegExp): number | null => {
        const text = labelled(preamble, label, part.values[0]?.column.index) ?? '';
        return readable([text], file.numberIn)[0] ?? null;
      };
      const [north, east] = [inTitle(LATITUDE_LABEL), inTitle(LONGITUDE_LABEL)];
      const usual = titled(part) ?? flags.stationId;
      // Columns that are stations say more than a column that names one.
      const fixed = parts.some((other) => other.station !== part.station) ? part.station : undefined;
      return (line) => {
        const { cells } = line;
        checkCity?.(line);
        const at = withinLocation(
          location,
          latitude ? file.numberIn(cell(cells, latitude)) : north,
          longitude ? file.numberIn(cell(cells, longitude)) : east,
        );
        const station_id =
          fixed || idOf(line) || usual || (at.latitude === null ? wholeCity : `${at.latitude},${at.longitude}`);
        return { station_id, station_name: cell(cells, name) || null, latitude: at.latitude, longitude: at.longitude };
      };
    },
  };
}

function stationParts(header: Header): [Column, number][] {
  return (header.producer?.stationParts ?? []).flatMap(([pattern, digits]): [Column, number][] => {
    const column = header.columns.find(({ plain }) => pattern.test(plain));
    if (column) header.used.add(column);
    return column ? [[column, digits]] : [];
  });
}

/** A file of several cities, without coordinates, gives only the rows of the one that is named like the location. */
async function cityCheck(
  file: OpenFile,
  header: Header,
  column: Column,
  hasStations: boolean,
): Promise<((line: Line) => void) | undefined> {
  const { id, name } = file.location;
  const cities = (await file.distinct(column.index)).filter(Boolean);
  const count = new Set(cities.map(wordsOf)).size;
  if (count < 2) return undefined;
  const exact = cities.filter((city) =>
    [id, name].some((own) => city === own || (plainName(own) && plainName(city) === plainName(own))),
  );
  if (exact.length === 0 && hasStations && file.flags.location) return undefined;
  if (exact.length === 0) {
    const remedy = hasStations
      ? 'if they are all part of it, add --location'
      : `if they are its stations, add ${quotedFor('station_id', column)}`;
    throw header.refusal(`${shown(column)} has ${count} cities and none is ${name}`, remedy);
  }
  return ({ cells }) => {
    const city = cells[column.index];
    if (city && !exact.includes(city)) throw new SetAside('outside_location', `the city is ${city}, not ${name}`);
  };
}

/** Tables under different titles are likely to be different stations, which must not be taken for one. */
function checkTitles({ preamble, firstPreamble }: OpenFile, namesStation: boolean): void {
  const wording = (cells: Cells): string => cells.join('').replace(/[^\p{L}]/gu, '');
  const first = new Set(firstPreamble.map(wording));
  const other = preamble.find((cells) => cells.length === 1 && !first.has(wording(cells)));
  if (namesStation || !other || firstPreamble.length === 0) return;
  throw new AisError(
    `its tables have different titles, such as "${other[0]}"; put a line "Station: NAME" above each, or split the file`,
  );
}
