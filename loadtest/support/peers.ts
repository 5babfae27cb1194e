// The peers, each in its fastest configuration that gives standard output.
import { Decoder, Encoder } from '@msgpack/msgpack';
import { isNativeAccelerationEnabled, Packr } from 'msgpackr';

if (!isNativeAccelerationEnabled) throw new Error("msgpackr's native add-on is missing, which would flatter polywire");

export const msgpackr = new Packr({ useRecords: false, int64AsType: 'number' });
export const msgpackrRecords = new Packr({ useRecords: true, int64AsType: 'number' });
const wide = new Packr({ useRecords: false, variableMapSize: true });

/** The faster configuration cannot write an object of more than 65,535 keys. */
export function msgpackrFor(value: unknown): Packr {
  return Array.isArray(value) || Object.keys(value ?? {}).length <= 65535 ? msgpackr : wide;
}

export const referenceEncoder = new Encoder({ maxDepth: 1000 });
export const referenceDecoder = new Decoder();

export const parseJson = (bytes: Buffer): unknown => JSON.parse(bytes.toString());
export const printJson = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));
