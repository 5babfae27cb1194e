// A packet is an id as a varint, then the fields in index order. This module checks that a schema describes a packet,
// and finds the schema for an id.
import { CodecError, quote } from '../../core/base/errors.js';
import type { Context } from '../../core/format/context.js';
import type { Input } from '../../core/tape/input.js';
import { schemaSetOf } from '../../core/transform/schema/check.js';
import type { SchemaNode } from '../../core/transform/schema/node.js';
import { INTEGER_TYPES, integerTypeOf } from './numbers.js';

const checked = new WeakSet<SchemaNode>();

function faultIn(node: SchemaNode): string | undefined {
  const { type, format, fields } = node;
  if (type === 'any' || type === 'null') return 'has no type that wsbps knows';
  const isFloat = type === 'number' && (format === undefined || format === 'float' || format === 'double');
  if ((type === 'integer' || type === 'number') && !isFloat && integerTypeOf(node) === undefined) {
    return `has the format ${quote(format ?? '')}. Valid formats: ${[...INTEGER_TYPES.keys()].join(', ')}, and float or double for a number`;
  }
  const gap = fields.findIndex(({ index }, position) => index !== position);
  return gap < 0 ? undefined : `has no property with the index ${gap}, and wsbps allows no gaps`;
}

/** Checks that wsbps can represent the schema and everything within it, and returns the packet's id. */
export function packetIdOf(packet: SchemaNode): number {
  const invalid = (node: SchemaNode, fault: string): CodecError =>
    new CodecError('invalid-schema', `The schema ${quote(node.name, 200)} ${fault}`);
  if (packet.packetId === undefined || packet.type !== 'record')
    throw invalid(packet, 'is no wsbps packet: that needs properties and an x-packet-id');
  if (checked.has(packet)) return packet.packetId;
  const nodes = new Set([packet]);
  for (const node of nodes) {
    const fault = faultIn(node);
    if (fault !== undefined) throw invalid(node, fault);
    for (const { schema } of node.fields) nodes.add(schema);
    if (node.type === 'array' || node.type === 'map') nodes.add(node.items).add(node.key ?? node.items);
  }
  checked.add(packet);
  return packet.packetId;
}

export function packetWithId(id: number, input: Input, context: Context): SchemaNode {
  const set = schemaSetOf(context.options.schemas);
  const packets = set.names.map((name) => set.named(name)).filter(({ packetId }) => packetId === id);
  if (packets.length === 1) return packets[0];
  if (packets.length === 0) throw input.malformed(`no schema has the packet id ${id}. ${set.listing}`);
  const names = packets.map(({ name }) => name).join(' or ');
  const advice = [{ action: 'set-option', option: 'schema', goal: 'to say which' }] as const;
  throw new CodecError('invalid-option', `The packet id ${id} could be ${names}`, {}, { advice });
}
