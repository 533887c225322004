import { mapValues } from 'es-toolkit/object/mapValues';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { generatedCsv } from '../../jobs/payments/generate.ts';
import { seededRandom } from '../../ml/random.ts';
import { addDays } from '../../support/time.ts';
import { predictions } from '../../tables/predictions.ts';
import { maiacSummaries } from '../../tables/satellite.ts';
import { originFiles, smallEnsemble } from './origin.ts';
import { prediction } from './prediction.ts';
import { hanoi, paris } from './site.ts';

/** Paris changes its clocks within the data. The name has every character that SQL text must survive. */
export const awkwardLocations = [hanoi, { ...paris, name: `L'Île \\ "de" \${spark.app.name} --` }];

export const awkwardConfig = {
  locations: awkwardLocations,
  hysplit: smallEnsemble,
  payments: { high_amounts: { VND: 500_000 }, label_delay_days: 1 },
};

/** Imports two cities with gaps, nulls, faulty readings and duplicates, into every bronze table. */
export async function importAwkwardInput(site, { lastHour = new Date('2024-04-03T00:00Z'), hours = 900 } = {}) {
  const random = seededRandom(lastHour.getUTCDate());
  const spoil = (csv, firstValue) => {
    const [header, ...lines] = csv.trim().split('\n');
    const kept = lines.filter((line) => random() > 0.05 && !line.startsWith('2024-03-10'));
    const cell = (text, index) => (index >= firstValue && random() < 0.1 ? '' : text);
    return [header, ...kept.map((line) => line.split(',').map(cell).join(','))].join('\n');
  };
  for (const location of awkwardLocations) {
    const { air, weather } = simulate({ location, lastHour, hours, seed: Math.round(location.latitude), stations: 4 });
    const withColumn = (name, cellOf, csv) =>
      csv
        .split('\n')
        .map((line, index) => `${line},${index ? cellOf(line.slice(0, 20)) : name}`)
        .join('\n');
    const issued = (ahead) => (time) => new Date(Date.parse(time) - ahead * 3_600_000).toISOString();
    const files = [
      `${spoil(air, 4)}\n${lastHour.toISOString()},faulty,,,4987.8`,
      spoil(weather, 1),
      withColumn('station_id', () => 'airport', spoil(weather.replaceAll('.', '.3'), 1)),
      ...[9, 30].flatMap((ahead) =>
        [spoil(air, 4), spoil(weather, 1)].map((csv) => withColumn('issued_at', issued(ahead), csv)),
      ),
    ];
    await site.run('import', ...files.map((text, index) => site.file(`${index}.csv`, text)), '--location', location.id);
    const stuck = Array.from(
      { length: 9 },
      (_, age) => `${new Date(lastHour - age * 3_600_000).toISOString()},stuck,41`,
    );
    await site.importText(['time,station_id,pm25', ...stuck].join('\n'), '--location', location.id);
    const time = Array.from({ length: hours }, (_, age) => lastHour / 1000 - age * 3600).filter(() => random() > 0.1);
    const scales = {
      pm2_5: 300,
      pm10: 500,
      ozone: 400,
      carbon_monoxide: 20_000,
      sulphur_dioxide: 1500,
      nitrogen_dioxide: 300,
      uv_index: 9,
    };
    const cams = {
      ...location,
      utc_offset_seconds: 0,
      hourly_units: mapValues(scales, () => ''),
      hourly: {
        time,
        ...mapValues(scales, (scale) =>
          time.map(() => (random() < 0.1 ? null : Math.round(random() * scale * 10) / 10)),
        ),
      },
    };
    await site.importText(JSON.stringify(cams), '--location', location.id);
    // The same station and hour again, from another source.
    const again = `location_id,parameter,value,unit,datetimeUtc\nsimulated-1,pm25,77.7,ug/m3,${lastHour.toISOString()}\nsimulated-1,o3,0.04,ppm,${lastHour.toISOString()}`;
    await site.importText(again, '--location', location.id);
  }
}

/** Gives the table jobs that read forecasts something to read. The values need not come from a model. */
export async function storeForecasts(site) {
  const rows = awkwardLocations.flatMap(({ id }) =>
    Array.from({ length: 200 }, (_, index) => {
      const base_hour = new Date(Date.parse('2024-03-27') + index * 3_600_000);
      const changes = {
        location_id: id,
        base_hour,
        year: 2024,
        month_partition: base_hour.getUTCMonth() + 1,
        pm25_6h: index / 3,
      };
      return prediction({ ...changes, in_sample: index < 10, model_status: index % 9 ? 'production' : 'staging' });
    }),
  );
  await site.write(predictions, rows);
}

export async function importAwkwardOrigin(site) {
  const from = new Date('2024-03-23');
  await site.run('import', ...(await originFiles(site.folder, hanoi, from, 10)));
  // Reading a tile takes GDAL, so these are the rows that it would give.
  const tile = (day, name, valid_count) => ({
    location_id: 'hanoi',
    checksum: `${day}${name}`,
    file_name: name,
    file_path: name,
    file_size: 1,
    source: 'import',
    data_kind: 'simulated',
    first_time: addDays(from, day),
    last_time: addDays(from, day),
    published_at: addDays(from, day + 2),
    ingested_at: from,
    tile: name,
    pixel_count: 90,
    valid_count,
    ...(valid_count > 0 && { aod_047_mean: 0.4 + day / 7, aod_055_mean: 0.3, aod_max: 2 }),
  });
  await site.write(maiacSummaries, [tile(7, 'a', 7), tile(7, 'b', 30), tile(9, 'a', 0)]);
}

export async function importAwkwardPayments(site) {
  site.env.PAYMENTS_TOKEN_KEY = 'the same on every site';
  const generation = {
    events: 4000,
    from: new Date('2024-02-20'),
    to: new Date('2024-04-10'),
    seed: 1,
    rings: 2,
    merchants: 5,
  };
  const lines = [...generatedCsv(generation)].map((line, index) =>
    index % 200 === 7 ? line.replace(/^e1_\d+/, 'twice') : line,
  );
  const files = [
    lines.slice(0, 100),
    [lines[0], ...lines.slice(100)],
    ["merchant_id,name\nm_1,L'Île"],
    ['user_id,segment\nu_1,student'],
  ];
  await site.run('import', ...files.map((text, index) => site.file(`payments-${index}.csv`, text.join(''))));
}
