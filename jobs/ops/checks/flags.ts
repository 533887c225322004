import { featureVersion, locationFlags } from '../../framework/contract/common-flags.ts';
import { choice, valued } from '../../framework/contract/flag.ts';
import type { CheckName } from './list.ts';
import { CHECKS } from './list.ts';

export const NAMES = Object.keys(CHECKS) as CheckName[];

export const oneCheck = choice(NAMES, '');

export const checkFlags = {
  check: valued('NAME', `only this check, or several separated by commas: ${NAMES.join(', ')}`, (names) =>
    names.split(',').map(oneCheck.parse),
  ),
  ...locationFlags,
  featureVersion,
};
