import type { Location } from '../../../config/location.ts';
import type { LogFields } from '../../../support/log.ts';
import type { Target } from '../../air/target.ts';
import type { Context } from '../../framework/contract/context.ts';

export interface Finding {
  /** `skipped` is for a check that has nothing to judge yet, or does not apply here. */
  readonly status: 'success' | 'failed' | 'skipped';
  readonly message: string;
  readonly fields?: LogFields;
}

/** A check of the whole site, or one that runs for each location, or for each target's models and forecasts. */
export type Check =
  | { readonly ofSite: (context: Context) => Promise<Finding | Finding[]> }
  | { readonly ofLocation: (context: Context, location: Location) => Promise<Finding | Finding[]> }
  | { readonly ofTarget: (context: Context, target: Target) => Promise<Finding | Finding[]> };

export const RETRAIN = 'run "ais train", then "ais promote --latest"';

/** `remedy` is shown only on failure. */
export function finding(passed: boolean, observed: string, remedy: string, fields: LogFields): Finding {
  return { status: passed ? 'success' : 'failed', message: passed ? observed : `${observed}; ${remedy}`, fields };
}

export function skipped(message: string): Finding {
  return { status: 'skipped', message };
}
