import * as marshal from '@hyrious/marshal';
import * as msgpack from '@msgpack/msgpack';
import { Decoder, Encoder } from 'cbor-x';
import { expect } from 'vitest';
import { decode, encode } from '../../../../src/index.js';
import polywire from '../../../../src/plugin/index.js';
import { MARSHAL, MSGPACK, newApp, pluggedApp } from '../support.js';

export const JSON_TYPE = 'application/json';
export const JSON_REPLY_TYPE = 'application/json; charset=utf-8';
export const CBOR = 'application/cbor';
export const YAML = 'application/yaml';

export const jsonApp = (pluginOptions?, options?) => pluggedApp({ values: 'json', ...pluginOptions }, options);

/** The ways to add the plugin to what `addRoutes` adds. Only the first lets it see the routes being added. */
export const ORDERS = {
  'after the plugin': async (addRoutes) => {
    const app = await jsonApp();
    await addRoutes(app);
    return app;
  },
  'before the plugin': async (addRoutes) => {
    const app = newApp();
    await addRoutes(app);
    await app.register(polywire, { values: 'json' });
    return app;
  },
};

const cborEncoder = new Encoder({ useRecords: false, mapsAsObjects: true });
const cborDecoder = new Decoder({ useRecords: false, mapsAsObjects: true });

/** Other people's libraries, by media type. Only `tagged` has no other implementation. */
export const CODECS = {
  [JSON_TYPE]: { write: (value) => JSON.stringify(value), read: (bytes) => JSON.parse(bytes) },
  [MSGPACK]: { write: (value) => msgpack.encode(value), read: (bytes) => msgpack.decode(bytes) },
  [CBOR]: { write: (value) => cborEncoder.encode(value), read: (bytes) => cborDecoder.decode(bytes) },
  // @hyrious/marshal writes wrong links after a large integer, so it only reads.
  [MARSHAL]: { write: (value) => encode('marshal', value), read: (bytes) => marshal.load(new Uint8Array(bytes)) },
  'application/vnd.polywire.tagged': {
    write: (value) => encode('tagged', value),
    read: (bytes) => decode('tagged', bytes),
  },
};

export function expectJson(response, value) {
  expect(response.headers['content-type']).toBe(JSON_REPLY_TYPE);
  expect(response.json()).toEqual(value);
}
