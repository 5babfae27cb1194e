// The peers, each in its fastest configuration that gives standard output.
import { Decoder, Encoder } from '@msgpack/msgpack';
import { isNativeAccelerationEnabled, Packr } from 'msgpackr';

if (!isNativeAccelerationEnabled) throw new Error("msgpackr's native add-on is missing, which would flatter polywire");

export const msgpackr = new Packr({ useRecords: false, int64AsType: 'number' });
export const msgpackrRecords = new Packr({ useRecords: true, int64AsType: 'number' });
export const referenceEncoder = new Encoder({ maxDepth: 1000 });
export const referenceDecoder = new Decoder();

export const parseJson = (bytes: Buffer): unknown => JSON.parse(bytes.toString());
export const printJson = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));
