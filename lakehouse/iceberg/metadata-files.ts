// Each kind of catalog names a table's metadata files in its own way, so a folder shows which kind has written to it.
import type { Storage } from '../storage/storage.ts';

const HADOOP_VERSION = /(?:^|\/)v(\d+)(\.gz)?\.metadata\.json$/;

/** The table property that says which kind of catalog a table was last handed to: `hadoop` or `rest`. */
export const CATALOG_KIND = 'ais.catalog.kind';
/** When that was, in milliseconds. Metadata files from before it are the table's own history. */
export const HANDED_OVER_AT = 'ais.catalog.handed-over-ms';

export function isMetadataFile(path: string): boolean {
  return path.endsWith('.metadata.json');
}

/** The N of the Hadoop catalog's `vN.metadata.json`; 0 for any other name. */
export function hadoopVersionOf(path: string): number {
  return Number(HADOOP_VERSION.exec(path)?.[1] ?? 0);
}

export async function metadataFilesAt(storage: Storage, location: string): Promise<string[]> {
  return (await storage.list(`${location}/metadata`)).map(({ name }) => name).filter(isMetadataFile);
}

export function tableLocation(warehouse: string, name: string): string {
  return `${warehouse}/${name.replaceAll('.', '/')}`;
}
