import { featureVersion, locationFlags } from '../../framework/contract/common-flags.ts';
import { choice, valued } from '../../framework/contract/flag.ts';
import { CHECK_NAMES } from './list.ts';

const oneCheck = choice(CHECK_NAMES, '');

export const checkFlags = {
  check: valued('NAME', `only this check, or several separated by commas: ${CHECK_NAMES.join(', ')}`, (names) =>
    names.split(',').map(oneCheck.parse),
  ),
  ...locationFlags,
  featureVersion,
};
