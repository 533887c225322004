import { AisError } from '../../support/errors.ts';

export interface Entry {
  readonly name: string;
  /** When the file was written. A folder has no time. */
  readonly modified: Date | undefined;
}

/** Whole files by address: a path, or a `file:`, `hdfs:` or `s3:` URI. A reader never sees half a file. */
export interface Storage {
  /** The file's bytes, or nothing when it does not exist. */
  read(uri: string): Promise<Buffer | undefined>;
  /** Writes the file, replacing any that is there. */
  write(uri: string, bytes: Uint8Array): Promise<void>;
  /** Writes the file unless it exists. Of several callers at once, exactly one gets `true`. */
  create(uri: string, bytes: Uint8Array): Promise<boolean>;
  exists(uri: string): Promise<boolean>;
  /** The files and folders in a folder; none when it does not exist. */
  list(uri: string): Promise<Entry[]>;
  /** The names in a folder that start with `prefix`. Quicker than `list` in a large one. */
  names(uri: string, prefix: string): Promise<string[]>;
  /** Like `write`, from a local file that may be larger than memory. */
  upload(uri: string, path: string): Promise<void>;
  /** Like `read`, into a local file. False when it does not exist. */
  download(uri: string, path: string): Promise<boolean>;
  /** Removes the file if it exists. */
  remove(uri: string): Promise<void>;
}

export function schemeOf(uri: string): string {
  // Two letters at least, so that a Windows drive is no scheme.
  return /^([a-z][a-z0-9]+):/i.exec(uri)?.[1]?.toLowerCase() ?? 'file';
}

/** The path of a file on this machine. Iceberg stores `file:` URIs without percent-encoding. */
export function localPath(uri: string): string {
  return uri.replace(/^file:(\/\/(?=\/))?/, '');
}

/** A transfer gets the usual time limit, and a second more for each megabyte. */
export function transferSeconds(timeoutSeconds: number, bytes: number): number {
  return timeoutSeconds + Math.floor(bytes / 1e6);
}

/** Storage has no credentials for an address, or refuses those that it has. */
export class AccessRefused extends AisError {}
