import { memoize } from '../../../support/memoize.ts';
import { LEAST_PM25, MASS_UNITS, MICROGRAMS, VOLUME_UNITS } from '../../../tables/row-rules.ts';
import { SetAside } from '../../framework/bronze/set-aside.ts';

/** A concentration by mass in µg/m³. Gases may also be in ppm or ppb, which are kept. */
export function concentration(
  parameter: string,
  value: number | null,
  unit = MICROGRAMS,
): { value: number; unit: string } {
  if (value === null) throw new SetAside('missing', `no ${parameter} value`);
  const amount = inStoredUnit(parameter, value, unit);
  if (amount.value < (parameter === 'pm25' ? LEAST_PM25 : 0))
    throw new SetAside('negative', `${parameter} is ${value}`);
  return amount;
}

function inStoredUnit(parameter: string, value: number, unit: string): { value: number; unit: string } {
  if (unit === MICROGRAMS) return { value, unit };
  const spelled = spelledUnit(unit);
  const factor = MASS_UNITS[spelled];
  if (typeof factor === 'number') return { value: value * factor, unit: MICROGRAMS };
  if (!parameter.startsWith('pm') && VOLUME_UNITS.includes(spelled)) return { value, unit: spelled };
  throw new SetAside('unknown_unit', `${parameter} is in "${unit}", not µg/m³`);
}

/** A µ that was encoded twice, or lost. The m of milligrams survives every code page, so it cannot be that. */
export function withMicroAsU(text: string): string {
  return text
    .replace(/Ã‚|Â/g, '')
    .replace(/(Î¼|ï¿½|[µμ\ufffd?])+(?=g)/gi, 'u')
    .replace(/ï¿½|\ufffd/g, '3');
}

const spelledUnit = memoize((unit: string) =>
  withMicroAsU(unit)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\((lc|25 c|ref\.?eq|bam|fidas|teom[^)]*)\)|[^a-z0-9]/g, '')
    .replace(/^micrograms?/, 'ug')
    .replace(/^milligrams?/, 'mg')
    .replace(/(per)?(cubicmet(er|re)|m3)$/, 'm3')
    .replace(/^partsper([mb])illion$/, 'pp$1'),
);
