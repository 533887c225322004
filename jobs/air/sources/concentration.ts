import { MASS_UNITS, MICROGRAMS, VOLUME_UNITS } from '../../../tables/row-rules.ts';
import { SetAside } from '../../framework/bronze/set-aside.ts';

/** A concentration by mass in µg/m³. Gases may also be in ppm or ppb, which are kept. */
export function concentration(
  parameter: string,
  value: number | null,
  unit = MICROGRAMS,
): { value: number; unit: string } {
  if (value === null) throw new SetAside('missing', `no ${parameter} value`);
  if (value < 0) throw new SetAside('negative', `${parameter} is ${value}`);
  if (unit === MICROGRAMS) return { value, unit };
  const spelled = unit
    .normalize('NFKC')
    .toLowerCase()
    .replace('μ', 'u')
    .replace(/[/^ _-]/g, '');
  const factor = MASS_UNITS[spelled];
  if (typeof factor === 'number') return { value: value * factor, unit: MICROGRAMS };
  if (!parameter.startsWith('pm') && VOLUME_UNITS.includes(spelled)) return { value, unit: spelled };
  throw new SetAside('unknown_unit', `${parameter} is in "${unit}", not µg/m³`);
}
