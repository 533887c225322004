import { writeFile } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { FEATURE_SET_NAMES } from '../../../config/constants.ts';
import { AisError, codeOf, messageOf, UsageError } from '../../../support/errors.ts';
import { packageFile } from '../../../support/package.ts';
import { numberWithin, text, toggle, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

export const initCommand = defineCommand({
  name: 'init',
  summary: 'write a config for a city',
  flags: {
    name: text('NAME', "the city's name"),
    latitude: { ...numberWithin(-90, 90, 'DEGREES', 'of its centre, north'), alias: '--lat' },
    longitude: { ...numberWithin(-180, 180, 'DEGREES', 'of its centre, east'), alias: '--lon' },
    timezone: text('TZ', 'its IANA time zone, such as Europe/Paris'),
    id: text('ID', 'its name in tables and routes (default: made from the name)'),
    out: withDefault(text('FILE', 'the file to write'), 'ais.yaml'),
    force: toggle('replace a file that is there'),
  },
  ignoresConfig: true,
  async run({ print }, { name, latitude, longitude, timezone, id, out, force }) {
    const [{ stringify }, { parseConfig }, { defaultLocation }] = await Promise.all([
      import('yaml'),
      import('../../../config/load.ts'),
      import('../../../config/location.ts'),
    ]);
    const given = { name: name ?? id, latitude, longitude, timezone };
    const missing = Object.entries(given).flatMap(([flag, value]) => (value === undefined ? `--${flag}` : []));
    const isDefault = missing.length === Object.keys(given).length;
    if (missing.length > 0 && !isDefault) throw new UsageError(`The city needs ${missing.join(' and ')} too.`);
    const locations = [isDefault ? defaultLocation : { id: id ?? idOf(given.name ?? ''), ...given }];
    parseConfig({ locations }, () => 'the flags');
    const schema = relative(dirname(out), packageFile('ais.schema.json'));
    const content = `# yaml-language-server: $schema=${schema}\n# Every other key has a default: see docs/config.md.\n${stringify({ locations, features: { version: FEATURE_SET_NAMES.current } })}`;
    await writeFile(out, content, { flag: force ? 'w' : 'wx' }).catch((error) => {
      if (codeOf(error) === 'EEXIST')
        throw new UsageError(`${out} exists; add the city to its "locations", or replace it with --force.`);
      throw new AisError(`Cannot write ${out} (${codeOf(error) ?? messageOf(error)}); choose another with --out.`);
    });
    print(`Wrote ${out} for ${locations[0]?.name}. Next: "ais run", then "ais serve".`);
  },
});

function idOf(name: string): string {
  const letters = name.normalize('NFKD').toLowerCase().replaceAll('đ', 'd').replace(/\p{M}/gu, '');
  const id = letters
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 40)
    .replace(/^-|-$/g, '');
  if (!id) throw new UsageError(`"${name}" has no Latin letters to make an id from; give one with --id.`);
  return id;
}
