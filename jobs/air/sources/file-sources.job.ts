import { arlFiles, era5Files } from '../../../tables/origin.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import { choice } from '../../framework/contract/flag.ts';
import { fileJobFlags } from '../../framework/files/flags.ts';
import { defineFileSource, type SourceJob } from '../../framework/sources/define.ts';
import type { FileSource } from '../../framework/sources/files/declaration.ts';

const gridded: Pick<FileSource, 'flags' | 'store'> = {
  flags: fileJobFlags,
  async store(context, file) {
    const { storeRawFile } = await import('./gridded-files.ts');
    const stored = await storeRawFile(context, file);
    return stored?.rows ?? [];
  },
};

const ERA5_KINDS = ['surface', 'pressure_levels'] as const;

/** The sources of gridded files. Each is used once its keys, or its address, are set. */
export const fileSources: readonly SourceJob[] = [
  defineFileSource({
    ...gridded,
    name: 'era5-ingest',
    summary: 'fetch ERA5 surface and pressure-level files from the Climate Data Store',
    source: 'cds',
    table: era5Files,
    key: 'CDS_API_KEY',
    flags: { ...fileJobFlags, datasetType: choice(ERA5_KINDS, 'only this kind of ERA5 file (default: both)') },
    async list(context, location, period, { datasetType, fullRefresh }) {
      const { listEra5 } = await import('./era5/cds.ts');
      const kinds = datasetType ? [datasetType] : ERA5_KINDS;
      return (await Promise.all(kinds.map((kind) => listEra5(context, location, period, kind, fullRefresh)))).flat();
    },
  }),
  defineFileSource({
    ...gridded,
    name: 'arl-ingest',
    summary: 'fetch GDAS or GFS meteorology in ARL form',
    source: 'arl',
    table: arlFiles,
    enabled: ({ sources }) => !!sources.arl.url,
    list: async (context, location, period, { fullRefresh }) =>
      (await import('./arl-archive.ts')).listArl(context, location, period, fullRefresh),
  }),
  defineFileSource({
    ...gridded,
    name: 'sentinel5p-ingest',
    summary: 'fetch Sentinel-5P files from the Copernicus Data Space',
    source: 'cdse',
    table: s5pSummaries,
    key: ['CDSE_USERNAME', 'CDSE_PASSWORD'],
    namesAreUnique: true,
    list: async (context, location, period) =>
      (await import('./sentinel5p/data-space.ts')).listSwaths(context, location, period),
  }),
  defineFileSource({
    ...gridded,
    name: 'maiac-ingest',
    summary: 'fetch MAIAC aerosol tiles from NASA',
    source: 'cmr',
    table: maiacSummaries,
    key: 'EARTHDATA_TOKEN',
    namesAreUnique: true,
    list: async (context, location, period) => (await import('./maiac/cmr.ts')).listTiles(context, location, period),
  }),
];
