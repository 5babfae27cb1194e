import { readdirSync, readFileSync } from 'node:fs';
import { engine, fixturePath } from './index.js';

export const VECTOR_SCHEMAS = readdirSync(fixturePath('vectors/schemas')).map((name) =>
  JSON.parse(readFileSync(fixturePath(`vectors/schemas/${name}`), 'utf8')),
);

export const BAND = {
  name: 'Größe 🙂',
  members: [
    { age: 29, active: true, instruments: ['drums', 'vocals'] },
    { age: -70000, active: false, instruments: [] },
  ],
};

const text = { type: 'string' };
const member = {
  type: 'object',
  properties: { age: { type: 'integer' }, active: { type: 'boolean' }, instruments: { type: 'array', items: text } },
};
export const PACKET_SCHEMA = {
  type: 'object',
  'x-packet-id': 7,
  properties: { name: text, members: { type: 'array', items: member } },
};

/** The option `schema`, if one of these formats needs it. */
export const withSchema = (schema, ...formats) =>
  formats.some((name) => engine.registry.get(name).schemaBound) ? { schema } : {};
