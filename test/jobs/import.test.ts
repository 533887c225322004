import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { airForecastsBronze, measurementsBronze } from '../../tables/air-quality.ts';
import { weatherBronze, weatherForecastsBronze } from '../../tables/weather.ts';
import { reasonsIn } from '../support/imported.ts';
import { paris, Site } from '../support/site.ts';

const AIRNOW_HEADER =
  'Site,Parameter,Date (LT),Year,Month,Day,Hour,NowCast Conc.,AQI,AQI Category,Raw Conc.,Conc. Unit,Duration,QC Name';
const airNowRow = (stamp, value, quality = 'Valid', site = 'Hanoi') =>
  `${site},PM2.5 - Principal,${stamp},2021,01,01,01,1.0,4,Good,${value},UG/M3,1 Hr,${quality}`;

const readings = async (site) =>
  (await site.rows(measurementsBronze)).map(({ hour, value }) => `${hour.toISOString().slice(0, 13)} ${value}`);

describe('AirNow', () => {
  const rows = [
    airNowRow('2021-01-01 01:00 AM', 10.5),
    airNowRow('2021-01-01 12:00 PM', 20),
    airNowRow('2021-01-02 12:00 AM', 30),
    airNowRow('2021-01-02 01:00 AM', -999, 'Missing'),
    airNowRow('2021-01-02 02:00 AM', 40, 'Suspect'),
    airNowRow('2021-01-02 03:00 AM', -15),
  ];
  const expected = ['2020-12-31T17 10.5', '2021-01-01T04 20', '2021-01-01T16 30'];

  it('labels an hour by its start in UTC, and reports and keeps what it sets aside', async () => {
    const site = new Site();
    const { stdout, logs } = await site.importText([AIRNOW_HEADER, ...rows].join('\n'));
    expect(await readings(site)).toEqual(expected);
    expect(stdout).toMatch(/AirNow +6 +3 +3 +missing 1, failed_quality_control 1, negative 1/);
    expect(logs[0]).toMatchObject({ input_count: 6, output_count: 3, set_aside_by_reason: { negative: 1 } });
    expect(
      await site.query("SELECT line_number, line FROM ais.ingest.set_aside_rows WHERE reason = 'negative'"),
    ).toEqual([{ line_number: 7, line: rows[5] }]);
  });

  it('reads a file that has no header', async () => {
    const site = new Site();
    await site.importText(rows.join('\n'));
    expect(await readings(site)).toEqual(expected);
  });

  it('reads the first of two 03:00 rows on a US spring-forward Sunday as 02:00', async () => {
    const site = new Site();
    await site.importText(
      ['01', '03', '03', '04'].map((hour, value) => airNowRow(`2021-03-14 ${hour}:00 AM`, value)).join('\n'),
    );
    expect(await readings(site)).toEqual(['2021-03-13T17 0', '2021-03-13T18 1', '2021-03-13T19 2', '2021-03-13T20 3']);
  });

  it("refuses another city's file until the location is named", async () => {
    const site = new Site();
    const file = site.file('dhaka.csv', airNowRow('2021-01-01 01:00 AM', 1, 'Valid', 'Dhaka'));
    expect((await site.try('import', file)).error).toMatch(/site is "Dhaka" and the location is Hanoi.*--location/);
    expect((await site.try('import', file, '--location', 'hanoi')).code).toBe(0);
  });
});

describe('OpenAQ Explorer', () => {
  it('keeps each pollutant of the stations in the city, by the start of the hour', async () => {
    const site = new Site();
    await site.importText(
      [
        'location_id,location_name,parameter,value,unit,datetimeUtc,datetimeLocal,timezone,latitude,longitude',
        '7,"Số 1, phố A",pm25,41.5,µg/m³,2025-04-25 03:00:00+00:00,,Asia/Bangkok,21.01,105.8',
        '7.0,"Số 1, phố A",co,0.9,ppm,2025-04-25T03:00:00Z,,Asia/Bangkok,21.01,105.8',
        '7,"Số 1, phố A",pm10,0.5,mg/m³,2025-04-25T03:00:00Z,,Asia/Bangkok,21.01,105.8',
        '7,"Số 1, phố A",temperature,30,c,2025-04-25T03:00:00Z,,Asia/Bangkok,21.01,105.8',
        '7,"Số 1, phố A",pm25,1,ppm,2025-04-25T04:00:00Z,,Asia/Bangkok,21.01,105.8',
        '8,Far away,pm25,20,µg/m³,2025-04-25T03:00:00Z,,Asia/Almaty,43.25,76.93',
      ].join('\n'),
    );
    const common = {
      station_id: '7',
      station_name: 'Số 1, phố A',
      hour: new Date('2025-04-25T02:00Z'),
      latitude: 21.01,
    };
    expect(await site.rows(measurementsBronze)).toMatchObject([
      { ...common, parameter: 'co', value: 0.9, unit: 'ppm' },
      { ...common, parameter: 'pm10', value: 500, unit: 'ug/m3' },
      { ...common, parameter: 'pm25', value: 41.5, unit: 'ug/m3' },
    ]);
    expect(await reasonsIn(site)).toEqual(['5 not_a_pollutant', '6 unknown_unit', '7 outside_location']);
  });
});

describe('plain hourly', () => {
  it("reads a time without an offset in the location's zone, or in --timezone", async () => {
    const local = new Site();
    const utc = new Site();
    const text = 'time,pm25\n2024-01-01T07:00,1\n2024-01-01T07:00+01:00,2';
    await local.importText(text);
    await utc.importText(text, '--timezone', 'UTC');
    expect(await readings(local)).toEqual(['2024-01-01T00 1', '2024-01-01T06 2']);
    expect(await readings(utc)).toEqual(['2024-01-01T06 2', '2024-01-01T07 1']);
  });

  it('follows the clocks through daylight saving', async () => {
    const site = new Site({ locations: [paris] });
    const times = ['2023-10-29 01:00', '2023-10-29 02:00', '2023-10-29 02:00', '2024-03-31 02:00', '2024-10-27 02:00'];
    const text = `time,pm25\n${times.map((time, value) => `${time},${value}`).join('\n')}`;
    const { logs } = await site.importText(text);
    expect(await readings(site)).toEqual(['2023-10-28T23 0', '2023-10-29T00 1', '2023-10-29T01 2']);
    expect(await reasonsIn(site)).toEqual(['5 skipped_local_time', '6 ambiguous_local_time']);
    expect(logs.map(({ message }) => message).join()).toContain('--repeated-hour');
    await site.importText(text, '--repeated-hour', 'later');
    expect(await readings(site)).toContain('2024-10-27T01 4');
  });

  it('keeps forecasts apart from observations', async () => {
    const site = new Site();
    await site.importText('time,issued_at,pm25,temperature_c\n2099-01-02T00:00Z,2024-01-01T00:00Z,5,20');
    const issued = { issued_at: new Date('2024-01-01') };
    expect(await site.rows(airForecastsBronze)).toMatchObject([{ ...issued, pm25: 5 }]);
    expect(await site.rows(weatherForecastsBronze)).toMatchObject([{ ...issued, temperature_c: 20 }]);
    expect([...(await site.rows(measurementsBronze)), ...(await site.rows(weatherBronze))]).toEqual([]);
  });

  it('sets aside bad rows and bad values, and warns of unknown columns', async () => {
    const site = new Site();
    const { logs } = await site.importText(
      [
        'time,pm25,pressure_hpa,noise_db',
        '2024-01-01T00:00Z,1,101300,70',
        '2024-02-30T00:00Z,2,1000,',
        '2024-01-01T02:00Z,abc,,',
        '2024-01-01T03:00Z,NA,-999,',
        '2024-01-01T04:00Z,4',
        '2099-01-01T00:00Z,5,,',
        '2024-01-01T06:00Z,6,,',
        '2024-01-01T06:00Z,7,,',
      ].join('\n'),
    );
    expect(await readings(site)).toEqual(['2024-01-01T00 1', '2024-01-01T06 7']);
    expect(await reasonsIn(site)).toEqual([
      '2 out_of_range',
      '3 unreadable_time',
      '4 not_a_number',
      '5 missing',
      '6 wrong_field_count',
      '7 in_the_future',
      '8 duplicate',
    ]);
    expect(logs.find(({ event }) => event === 'columns_ignored').columns).toEqual(['noise_db']);
  });

  it.each([
    'time,PM2.5（µg/m³）\n2024-01-01T00:00Z,500',
    'time,pm25_mg_m3\n2024-01-01T00:00Z,0.5',
    'time,pm25,unit\n2024-01-01T00:00Z,0.5,mg/m3\n2024-01-01T01:00Z,7,AQI',
    'time,pm25\nUTC,[mg/m³]\n2024-01-01T00:00Z,0.5',
  ])('converts or refuses the unit in %j', async (text) => {
    const site = new Site();
    await site.importText(text);
    expect(await readings(site)).toEqual(['2024-01-01T00 500']);
  });

  it('tells a comment from a row that starts with #', async () => {
    const site = new Site();
    await site.importText('pm25,time,temperature_c\n# by hand, at noon\n#N/A,2024-01-01T01:00Z,21\n#end');
    expect(await site.rows(weatherBronze)).toMatchObject([{ temperature_c: 21 }]);
    expect(await reasonsIn(site)).toEqual([]);
  });

  it('lets a later file correct values and add columns, but never blank one', async () => {
    const site = new Site();
    await site.importText('time,temperature_c,dewpoint_c\n2024-01-01T00:00Z,20,10');
    await site.importText('time,temperature_c,dewpoint_c,pressure_hpa\n2024-01-01T00:00Z,21,,1000');
    expect(await site.rows(weatherBronze)).toMatchObject([{ temperature_c: 21, dewpoint_c: 10, pressure_hpa: 1000 }]);
  });
});

describe('files as people save them', () => {
  const clean = 'time,station_id,pm25\n2024-01-13T07:00,Café,1.5\n2024-01-13T20:00,Café,1234.5\n';
  const withTimes = (first, second) => clean.replace('2024-01-13T07:00', first).replace('2024-01-13T20:00', second);

  it.each([
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(clean, 'utf16le').swap16()],
    ['a code page', Buffer.from(clean, 'latin1'), '--encoding', 'windows-1252'],
    ['gzip', gzipSync(clean)],
    ['carriage returns', clean.replaceAll('\n', '\r')],
    ['semicolons and decimal commas', clean.replaceAll(',', ';').replaceAll('.', ',').replace('1234', '1.234')],
    ['tabs', clean.replaceAll(',', '\t')],
    ['a title and empty rows', `Export, "final\n\n${clean.replaceAll('\n', '\n,,\n')}`],
    ['other header spellings', clean.replace('time,station_id,pm25', ' Time ,Station ID,PM2.5,')],
    ['a thousands separator', clean.replace('1234.5', '"1,234.5"')],
    ['day-first dates', withTimes('13.01.2024 07:00', '13/1/24 20:00:00')],
    ['month-first dates', withTimes('1/13/2024 7:00 AM', '01/13/2024 8:00 PM')],
    ['month names', withTimes('13-Jan-2024 07:00', '"January 13, 2024 8:00 PM"')],
    ['epoch times', withTimes('1705104000', '1705150800000')],
    ['compact times', withTimes('20240113T000000Z', '2024011320')],
  ])('reads %s', async (_, content, ...flags) => {
    const site = new Site();
    await site.importText(content, ...flags);
    expect(await site.rows(measurementsBronze)).toMatchObject([
      { hour: new Date('2024-01-13T00:00Z'), station_id: 'Café', value: 1.5 },
      { hour: new Date('2024-01-13T13:00Z'), station_id: 'Café', value: 1234.5 },
    ]);
  });

  it.each([
    ['time,pm25\n03/04/2020 01:00,1', /"03\/04\/2020 01:00".*--date-order/],
    ['time;pm25\n2020-04-03 01:00;1,234', /"1,234".*--decimal/],
    [Buffer.from(clean, 'latin1'), /not UTF-8.*--encoding/],
    ['time,pm25\n2020-04-03,1\n2020-04-04,2', /dates without an hour/],
    ['time,pm25,PM2.5\n2020-04-03 01:00,1,2', /two columns, "pm25" and "PM2.5".*--column "pm25=pm25"/],
    ['time,pm25\n2020-04-03 01:00,"1\n2020-04-03 02:00,2', /line 2 has a quote/],
    ['when,what\n1,2', /no known CSV \("when, what"\).*--column time=HEADER/],
    ['time,pm25\n', /no rows/],
    ['time,pm25\nsoon,1', /no row could be loaded \(line 2: "soon" is not a time/],
    ['', /is empty/],
    [gzipSync(clean).subarray(0, 30), /truncated/],
  ])('refuses bad file %# by name and loads the others', async (content, message) => {
    const site = new Site();
    const { code, error } = await site.try('import', site.file('bad.csv', content), site.file('good.csv', clean));
    expect(code).toBe(1);
    expect(error).toMatch(/^Cannot import .*bad\.csv: /);
    expect(error).toMatch(message);
    expect(await readings(site)).toHaveLength(2);
  });
});
