import { readFile, stat } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { decodeText } from '../../../../support/decode.ts';
import { AisError, codeOf, messageOf } from '../../../../support/errors.ts';

/** About three million AirNow rows. A file is parsed in memory. */
const MAX_MEGABYTES = 256;
const MAX_BYTES = MAX_MEGABYTES << 20;
const TOO_LARGE = `it holds over ${MAX_MEGABYTES} MB; split it`;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file; check the path',
  EISDIR: 'it is a folder; name the files in it',
  EACCES: 'permission was denied; give this user access',
  ERR_BUFFER_TOO_LARGE: TOO_LARGE,
  Z_BUF_ERROR: 'its gzip data is truncated; download it again',
  Z_DATA_ERROR: 'its gzip data is corrupt; download it again',
};

/** A user's text file, unpacked if it is gzip. */
export async function readText(path: string, encoding?: string): Promise<string> {
  let bytes: Buffer;
  try {
    if ((await stat(path)).size > MAX_BYTES) throw new Error(TOO_LARGE);
    bytes = await readFile(path);
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) bytes = gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    throw new AisError(CAUSES[codeOf(error) ?? ''] ?? messageOf(error));
  }
  if (bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04') {
    throw new AisError('it is a zip archive or a workbook; unpack it or save it as CSV');
  }
  return decodeText(bytes, encoding, 'name its code page with --encoding, such as windows-1252');
}
