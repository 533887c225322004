// The Copernicus Data Space: an open catalogue, and downloads with a token that lasts ten minutes.
import { z } from 'zod';
import { type Location, regionOf } from '../../../../config/location.ts';
import type { Period } from '../../../../support/time.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { RemoteFile } from '../../../framework/sources/files/declaration.ts';
import { HttpClient } from '../../../framework/sources/http/client.ts';

const NAME = 'The Copernicus Data Space';
const SECRETS = ['CDSE_USERNAME', 'CDSE_PASSWORD'];
const TOKEN_PATH = '/auth/realms/CDSE/protocol/openid-connect/token';

const pageSchema = z.object({
  value: z.array(
    z.object({
      Id: z.string(),
      Name: z.string(),
      Checksum: z.array(z.object({ Algorithm: z.string().optional(), Value: z.string().optional() })).default([]),
    }),
  ),
  '@odata.nextLink': z.string().optional(),
});

export async function listSwaths(context: Context, location: Location, { from, to }: Period): Promise<RemoteFile[]> {
  const { base_url, products, timeliness } = context.config.sources.sentinel5p;
  const at = (host: string): string => base_url ?? `https://${host}.dataspace.copernicus.eu`;
  const catalogue = new HttpClient(context, { name: NAME, baseUrl: at('catalogue') });
  const downloads = new HttpClient(context, {
    domain: 'copernicus.eu',
    name: NAME,
    baseUrl: at('download'),
    secrets: SECRETS,
    credentials: login(context, at('identity')),
  });
  const { west, east, south, north } = regionOf(location);
  const between = (left: number, right: number): string =>
    `OData.CSC.Intersects(area=geography'SRID=4326;POLYGON((${left} ${south},${right} ${south},${right} ${north},${left} ${north},${left} ${south}))')`;
  const $filter = [
    "Collection/Name eq 'SENTINEL-5P'",
    `(${products.map((product) => `contains(Name,'S5P_${timeliness}_L2__${product.padEnd(6, '_')}_')`).join(' or ')})`,
    `ContentDate/Start ge ${from.toISOString()} and ContentDate/Start le ${to.toISOString()}`,
    // A polygon cannot cross the date line.
    west < east ? between(west, east) : `(${between(west, 180)} or ${between(-180, east)})`,
  ].join(' and ');
  const pages = [
    await catalogue.json('/odata/v1/Products', pageSchema, {
      query: { $filter, $orderby: 'ContentDate/Start', $top: 1000 },
    }),
  ];
  for (const { '@odata.nextLink': next, value } of pages)
    if (next && value.length > 0) pages.push(await catalogue.json(next, pageSchema));
  return pages
    .flatMap(({ value }) => value)
    .map(({ Id, Name: name, Checksum }) => ({
      name,
      download: (target) =>
        downloads.download(`/odata/v1/Products(${encodeURIComponent(Id)})/$value`, target, {
          md5: Checksum.find(({ Algorithm }) => Algorithm === 'MD5')?.Value,
        }),
    }));
}

function login(context: Context, baseUrl: string): () => Promise<Record<string, string>> {
  const identity = new HttpClient(context, { name: NAME, baseUrl, secrets: SECRETS });
  const { CDSE_USERNAME: username = '', CDSE_PASSWORD: password = '' } = context.env;
  let token = { authorization: '', renewAt: 0 };
  return async () => {
    if (Date.now() >= token.renewAt) {
      const body = new URLSearchParams({ client_id: 'cdse-public', grant_type: 'password', username, password });
      const granted = await identity.json(TOKEN_PATH, z.object({ access_token: z.string(), expires_in: z.number() }), {
        body,
      });
      token = {
        authorization: `Bearer ${granted.access_token}`,
        renewAt: Date.now() + (granted.expires_in - 60) * 1000,
      };
    }
    return { authorization: token.authorization };
  };
}
