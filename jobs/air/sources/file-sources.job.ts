import { arlFiles, era5Files } from '../../../tables/origin.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import { defineFileSource, type FileSourceJob, fileSourceFlags } from '../../framework/sources/files/declaration.ts';

/** The sources of gridded files. Each is used once its keys, or its address, are set. */
export const fileSources: readonly FileSourceJob[] = [
  defineFileSource(
    {
      name: 'era5-ingest',
      summary: 'fetch ERA5 surface and pressure-level files from the Climate Data Store',
      source: 'cds',
      table: era5Files,
      keys: ['CDS_API_KEY'],
      async list(context, location, period, { datasetType, fullRefresh }) {
        const { listEra5 } = await import('./era5/cds.ts');
        const kinds = datasetType ? [datasetType] : (['surface', 'pressure_levels'] as const);
        return (await Promise.all(kinds.map((kind) => listEra5(context, location, period, kind, fullRefresh)))).flat();
      },
    },
    fileSourceFlags,
  ),
  defineFileSource({
    name: 'arl-ingest',
    summary: 'fetch GDAS or GFS meteorology in ARL form',
    source: 'arl',
    table: arlFiles,
    keys: [],
    enabled: ({ sources }) => !!sources.arl.url,
    list: async (context, location, period, { fullRefresh }) =>
      (await import('./arl-archive.ts')).listArl(context, location, period, fullRefresh),
  }),
  defineFileSource({
    name: 'sentinel5p-ingest',
    summary: 'fetch Sentinel-5P files from the Copernicus Data Space',
    source: 'cdse',
    table: s5pSummaries,
    keys: ['CDSE_USERNAME', 'CDSE_PASSWORD'],
    namesAreUnique: true,
    list: async (context, location, period) =>
      (await import('./sentinel5p/data-space.ts')).listSwaths(context, location, period),
  }),
  defineFileSource({
    name: 'maiac-ingest',
    summary: 'fetch MAIAC aerosol tiles from NASA',
    source: 'cmr',
    table: maiacSummaries,
    keys: ['EARTHDATA_TOKEN'],
    namesAreUnique: true,
    list: async (context, location, period) => (await import('./maiac/cmr.ts')).listTiles(context, location, period),
  }),
];
