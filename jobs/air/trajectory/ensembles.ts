import { BadFile } from '../../framework/files/bad-file.ts';
import { formatTdump } from './format-tdump.ts';
import { integrate } from './model/integrate.ts';
import { type Meteorology, openMeteorology } from './model/meteorology.ts';
import type { Start, Tdump } from './tdump.ts';

/** Ensembles on one meteorology. It is plain data, so that it can go to a thread. */
export interface EnsembleRequest {
  readonly metPaths: readonly string[];
  /** Negative for backward paths. */
  readonly hours: number;
  readonly ensembles: readonly (readonly Start[])[];
}

export interface EnsembleResult {
  readonly tdump: string;
  readonly endReasons: readonly (string | undefined)[];
}
export type Outcome = EnsembleResult | { readonly error: string };

export function runEnsembles({ metPaths, hours, ensembles }: EnsembleRequest): EnsembleResult[] {
  const met = openMeteorology(metPaths);
  const all = integrate(met, ensembles.flat(), hours);
  return ensembles.map((starts) => {
    const paths = all.splice(0, starts.length);
    return {
      tdump: formatTdump({ ...headerOf(met, hours), starts, paths: paths.map(({ points }) => points) }),
      endReasons: paths.map(({ endReason }) => endReason),
    };
  });
}

function headerOf({ files }: Meteorology, hours: number): Omit<Tdump, 'starts' | 'paths'> {
  return {
    sources: files.map(({ source, times }) => ({ name: source, time: times[0] ?? 0 })),
    direction: hours < 0 ? 'backward' : 'forward',
    verticalMotion: files.every((file) => file.has('WWND', 1)) ? 'OMEGA' : 'ISOBA',
  };
}

/** For a worker thread, where an error would lose its class on the way back. */
export function tryEnsembles(request: EnsembleRequest): EnsembleResult[] | { readonly badFile: string } {
  try {
    return runEnsembles(request);
  } catch (error) {
    if (error instanceof BadFile) return { badFile: error.message };
    throw error;
  }
}
