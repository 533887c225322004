import { AisError } from '../../../support/errors.ts';
import { textTable } from '../../../support/text.ts';
import { cityPm25 } from '../../air/target.ts';
import { chosenLocations } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import type { Finding } from './check.ts';
import type { checkFlags } from './flags.ts';
import { CHECK_NAMES, CHECKS, type CheckName } from './list.ts';

/** A check that cannot run has failed, and the others still run. */
export async function runChecks(context: Context, flags: FlagValues<typeof checkFlags>): Promise<void> {
  const rows: string[][] = [];
  const failed = new Set<CheckName>();
  for (const name of flags.check ?? CHECK_NAMES) {
    const check = await CHECKS[name]();
    const runs =
      'ofSite' in check
        ? [{ id: undefined, run: () => check.ofSite(context) }]
        : chosenLocations(context.config, flags).map((location) => ({
            id: location.id,
            run: () =>
              'ofTarget' in check ? check.ofTarget(context, cityPm25(location)) : check.ofLocation(context, location),
          }));
    for (const { id, run } of runs) {
      for (const { status, message, fields } of [await run().catch(asFinding)].flat()) {
        context.log.record(status === 'failed' ? 'error' : 'info', 'check', message, {
          check: name,
          location_id: id,
          ...fields,
          status,
        });
        rows.push([name, id ?? '', status === 'success' ? 'ok' : status, message]);
        if (status === 'failed') failed.add(name);
      }
    }
  }
  context.print(textTable(['check', 'location', 'result', 'detail'], rows));
  if (failed.size > 0) throw new AisError(`These checks failed: ${[...failed].join(', ')}; each has its remedy above.`);
}

function asFinding(error: unknown): Finding {
  if (error instanceof AisError && error.exitCode === 1) return { status: 'failed', message: error.message };
  throw error;
}
