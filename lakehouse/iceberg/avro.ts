// Avro container files. avsc encodes the records; its own container writer cannot add the header entries that
// Iceberg requires.
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import avro from 'avsc';
import { memoize } from 'es-toolkit/function/memoize';

const MAGIC = Buffer.from('Obj\x01');
const SYNC_BYTES = 16;

interface Tap {
  readonly buf: Buffer;
  numbersRead?: number;
}

// avsc reads as many items as a corrupt count says, far past the end. Valid bytes hold no more numbers than bytes.
const tap = createRequire(import.meta.url)('avsc/lib/utils').Tap.prototype;
const readNumber: (this: Tap) => number = tap.readLong;
tap.readLong = tap.readInt = function (this: Tap): number {
  this.numbersRead = (this.numbersRead ?? 0) + 1;
  if (this.numbersRead > this.buf.length) throw new Error('a count is corrupt');
  return readNumber.call(this);
};

const longAsBigint = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});
const headerType = avro.Type.forSchema({ type: 'map', values: 'bytes' });
const countType = avro.Type.forSchema('long');
const bytesType = avro.Type.forSchema('bytes');

const typeHook = (schema: unknown): avro.Type | undefined =>
  schema === 'long' || (schema as { type?: unknown } | null)?.type === 'long' ? longAsBigint : undefined;
const typeOf = memoize((schemaJson: string) => avro.Type.forSchema(JSON.parse(schemaJson), { typeHook }));

export function encodeAvro(
  schema: object,
  header: Readonly<Record<string, string>>,
  records: readonly object[],
): Buffer {
  const schemaJson = JSON.stringify(schema);
  const type = typeOf(schemaJson);
  const entries = Object.entries({ ...header, 'avro.schema': schemaJson, 'avro.codec': 'deflate' });
  const sync = randomBytes(SYNC_BYTES);
  const block = deflateRawSync(Buffer.concat(records.map((record) => type.toBuffer(record))));
  return Buffer.concat([
    MAGIC,
    headerType.toBuffer(Object.fromEntries(entries.map(([key, value]) => [key, Buffer.from(value)]))),
    sync,
    ...(records.length > 0 ? [countType.toBuffer(records.length), bytesType.toBuffer(block), sync] : []),
  ]);
}

/** Every `long` comes back as a bigint. */
export function decodeAvro<T>(file: Buffer): T[] {
  if (!file.subarray(0, MAGIC.length).equals(MAGIC)) throw new Error('not an Avro file');
  const next = reader(file, MAGIC.length);
  const header = next.value<Record<string, Buffer>>(headerType);
  const type = typeOf(String(header['avro.schema']));
  const codec = String(header['avro.codec'] ?? 'null');
  if (codec !== 'null' && codec !== 'deflate') throw new Error(`Avro codec ${codec} is not supported`);
  const records: T[] = [];
  while (next.skip(SYNC_BYTES)) {
    const count = next.value<number>(countType);
    const bytes = next.value<Buffer>(bytesType);
    const block = reader(codec === 'deflate' ? inflateRawSync(bytes) : bytes, 0);
    for (let index = 0; index < count; index++) records.push(block.value<T>(type));
  }
  return records;
}

function reader(bytes: Buffer, start: number): { value<T>(type: avro.Type): T; skip(length: number): boolean } {
  let position = start;
  return {
    value(type) {
      const { value, offset } = type.decode(bytes, position);
      if (offset < 0) throw new Error('the file is truncated');
      position = offset;
      return value;
    },
    skip(length) {
      position += length;
      return position < bytes.length;
    },
  };
}
