import { isTimeZone } from '../../../support/time-zone.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import { dryRun, location } from '../contract/common-flags.ts';
import { choice, instant, text, toggle, valued, withDefault } from '../contract/flag.ts';

function zoneName(name: string): string {
  if (!isTimeZone(name)) throw new Error('Use an IANA time zone such as Europe/Paris, or UTC.');
  return name;
}

export const importFlags = {
  location,
  timezone: valued('TZ', "the zone of times without an offset (default: the location's)", zoneName),
  encoding: valued('NAME', 'the code page of a file that is not Unicode', (name) => new TextDecoder(name).encoding),
  dateOrder: choice(['dmy', 'mdy'], 'how to read 03/04/2020 when no date in the file shows it'),
  decimal: choice(['point', 'comma'], 'the decimal mark, when no number in the file shows it'),
  repeatedHour: choice(
    ['earlier', 'later'],
    'which of two equal local hours a row is, when its neighbour does not show it',
  ),
  dataKind: withDefault(choice(DATA_KINDS, 'what the values are; forecasts carry this label'), 'measured'),
  currency: text('CODE', 'of payments in a file that does not say (default: XXX, which is none)'),
  sameTokenKey: toggle('vouch that PAYMENTS_TOKEN_KEY is the key of the streamed payments, when nothing else shows it'),
  stationId: text('ID', "the station of a saved OpenAQ reply (default: the file's name)"),
  issuedAt: instant("when a service's reply was saved; later hours are forecasts (default: the file's time)"),
  dryRun,
};
