// The built-in formats. This is the only list of them; each declares its own rank in the order of preference.
export { backpack } from './backpack/format.js';
export { cbor } from './cbor/format.js';
export { crous } from './crous/format.js';
export { devgrid } from './devgrid/format.js';
export { ebjs } from './ebjs/format.js';
export { json } from './json/format.js';
export { marshal } from './marshal/format.js';
export { marshalJson } from './marshal-json/format.js';
export { msgpack } from './msgpack/format.js';
export { ndjson } from './ndjson/format.js';
export { soliditypack } from './soliditypack/format.js';
export { tagged } from './tagged/format.js';
export { tlpack } from './tlpack/format.js';
export { typedJson } from './typed-json/format.js';
export { unspoken } from './unspoken/format.js';
export { wsbps } from './wsbps/format.js';
export { yaml } from './yaml/format.js';
