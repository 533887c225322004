import { AisError, codeOf, UsageError } from '../../../support/errors.ts';
import { instant, numberWithin, required, text, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';
import { BadFile } from '../../framework/files/bad-file.ts';

const EARLY_ENDS: Readonly<Record<string, string>> = {
  left_grid: 'the parcel is off the grid',
  left_top: 'the parcel is above the highest level',
  no_meteorology: 'the files do not cover that time',
};

export const trajectoryCommand = defineCommand({
  name: 'trajectory',
  summary: 'follow one parcel through ARL meteorology, and print its tdump',
  operands: '[more-met-files...]',
  flags: {
    met: text('FILE', 'an ARL file; further ones may follow it'),
    start: instant('when the parcel starts'),
    lat: numberWithin(-90, 90, 'DEGREES', 'where, north'),
    lon: numberWithin(-180, 360, 'DEGREES', 'and east'),
    height: withDefault(numberWithin(0, 10_000, 'METRES', 'above the ground'), 500),
    hours: withDefault(numberWithin(-1000, 1000, 'N', 'how long to follow it; negative for backward'), -72),
  },
  ignoresConfig: true,
  async run({ print, log }, flags, more) {
    const metPaths = [required(flags.met, 'met'), ...more];
    const start = {
      time: Number(required(flags.start, 'start')),
      latitude: required(flags.lat, 'lat'),
      longitude: required(flags.lon, 'lon'),
      height: flags.height,
    };
    if (!Number.isInteger(flags.hours) || flags.hours === 0)
      throw new UsageError('--hours must be a whole number other than 0.');
    const [{ runEnsembles }, { parseTdump }] = await Promise.all([
      import('../../air/trajectory/ensembles.ts'),
      import('../../air/trajectory/tdump.ts'),
    ]);
    try {
      const [outcome] = runEnsembles({ metPaths, hours: flags.hours, ensembles: [[start]] });
      const cause = EARLY_ENDS[outcome?.endReasons[0] ?? ''];
      const last = parseTdump(outcome?.tdump ?? '').paths[0]?.at(-1);
      if (!last)
        throw new AisError(`The path cannot start, because ${cause}; check --start, --lat, --lon and --height.`);
      if (cause)
        log.warn('ended_early', `The path ends after ${Math.abs(last.age)} h, because ${cause}.`, {
          end_reason: outcome?.endReasons[0],
        });
      print(outcome?.tdump.trimEnd() ?? '');
    } catch (error) {
      const fault = error instanceof BadFile ? error.message : codeOf(error) && `${codeOf(error)}; check the path`;
      throw fault ? new AisError(`Cannot read ${metPaths.join(' or ')}: ${fault}.`) : error;
    }
  },
});
