import type { Pollutant } from '../../../tables/aq.ts';

/** Litres a mole at 25 °C and one atmosphere, as the US EPA takes it. */
const MOLAR_VOLUME = 24.45;
export const MOLAR_MASSES = { o3: 48, no2: 46.0055, so2: 64.066, co: 28.01 } satisfies Partial<
  Record<Pollutant, number>
>;
export type Gas = keyof typeof MOLAR_MASSES;

export function microgramsPerPpb(gas: Gas): number {
  return MOLAR_MASSES[gas] / MOLAR_VOLUME;
}
