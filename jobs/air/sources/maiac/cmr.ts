// NASA's Common Metadata Repository lists the tiles. Downloads take an Earthdata token.
import { z } from 'zod';
import { boundsOf, type Location } from '../../../../config/location.ts';
import { isoSeconds, type Period } from '../../../../support/time.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { RemoteFile } from '../../../framework/sources/files/declaration.ts';
import { HttpClient } from '../../../framework/sources/http/client.ts';

const storedFile = z.object({
  Name: z.string(),
  SizeInBytes: z.number().optional(),
  Checksum: z.object({ Value: z.string(), Algorithm: z.string() }).optional(),
});
const granule = z.object({
  RelatedUrls: z.array(z.object({ URL: z.string(), Type: z.string() })).default([]),
  DataGranule: z.object({ ArchiveAndDistributionInformation: z.array(storedFile).optional() }).optional(),
});
const pageSchema = z.object({ items: z.array(z.object({ umm: granule })) });

export async function listTiles(context: Context, location: Location, { from, to }: Period): Promise<RemoteFile[]> {
  const credentials = { authorization: `Bearer ${context.env.EARTHDATA_TOKEN}` };
  const client = new HttpClient(context, {
    domain: 'nasa.gov',
    name: 'NASA Earthdata',
    baseUrl: context.config.sources.maiac.base_url,
    secrets: ['EARTHDATA_TOKEN'],
    credentials,
  });
  const { west, south, east, north } = boundsOf(location);
  const query = {
    short_name: 'MCD19A2',
    version: '061',
    page_size: 500,
    sort_key: 'start_date',
    bounding_box: [west, south, east, north].join(','),
    temporal: `${isoSeconds(from)},${isoSeconds(to)}`,
  };
  const granules: z.infer<typeof granule>[] = [];
  for (let after: string | null = ''; after !== null; ) {
    const headers: Record<string, string> = after ? { 'cmr-search-after': after } : {};
    const page = await client.page('/search/granules.umm_json', pageSchema, { query, headers });
    granules.push(...page.body.items.map(({ umm }) => umm));
    after = page.body.items.length > 0 ? page.headers.get('cmr-search-after') : null;
  }
  return granules.flatMap(({ RelatedUrls, DataGranule }) => {
    const url = RelatedUrls.find(({ URL, Type }) => Type === 'GET DATA' && /^https?:.*\.hdf$/.test(URL))?.URL;
    if (!url) return [];
    const name = url.slice(url.lastIndexOf('/') + 1);
    const { SizeInBytes: bytes, Checksum } =
      DataGranule?.ArchiveAndDistributionInformation?.find(({ Name }) => Name === name) ?? {};
    return {
      name,
      download: (target: string) =>
        client.download(url, target, { bytes, md5: Checksum?.Algorithm === 'MD5' ? Checksum.Value : undefined }),
    };
  });
}
