import { expect, it } from 'vitest';
import { FIRST_FORMAT_STATUS } from '../../../../codecs/core/tape/layout.js';
import * as json from '../../../../codecs/formats/json/wire.js';
import * as marshal from '../../../../codecs/formats/marshal/wire.js';
import * as msgpack from '../../../../codecs/formats/msgpack/wire.js';
import * as tagged from '../../../../codecs/formats/tagged/wire.js';

it.each(Object.entries({ json, marshal, msgpack, tagged }))(
  'numbers the faults of %s from FIRST_FORMAT_STATUS',
  (_, wire) => {
    const codes = Object.values(Reflect.get(wire, 'Fault')).filter((value) => typeof value === 'number');
    expect(codes).toEqual(codes.map((_, index) => FIRST_FORMAT_STATUS + index));
  },
);
