import { backpack } from '../../formats/backpack/format.js';
import { cbor } from '../../formats/cbor/format.js';
import { crous } from '../../formats/crous/format.js';
import { devgrid } from '../../formats/devgrid/format.js';
import { ebjs } from '../../formats/ebjs/format.js';
import { json } from '../../formats/json/format.js';
import { marshal } from '../../formats/marshal/format.js';
import { marshalJson } from '../../formats/marshal-json/format.js';
import { msgpack } from '../../formats/msgpack/format.js';
import { ndjson } from '../../formats/ndjson/format.js';
import { soliditypack } from '../../formats/soliditypack/format.js';
import { tagged } from '../../formats/tagged/format.js';
import { tlpack } from '../../formats/tlpack/format.js';
import { typedJson } from '../../formats/typed-json/format.js';
import { unspoken } from '../../formats/unspoken/format.js';
import { wsbps } from '../../formats/wsbps/format.js';
import { yaml } from '../../formats/yaml/format.js';
import { PolywireError, quote } from '../base/errors.js';
import { type Format, withEveryMember } from '../format/format.js';

/** In order of preference, where a client has none. */
const BUILT_IN: readonly Format[] = [
  json,
  msgpack,
  marshal,
  tagged,
  typedJson,
  cbor,
  yaml,
  ndjson,
  backpack,
  soliditypack,
  devgrid,
  tlpack,
  crous,
  ebjs,
  marshalJson,
  unspoken,
  wsbps,
];

/** The formats of one instance, by name, media type and file extension. */
export class Registry {
  readonly formats: readonly Format[];
  private readonly names = new Map<string, Format>();
  private readonly mediaTypes = new Map<string, Format>();

  constructor(added: readonly Format[] = []) {
    this.formats = [...BUILT_IN, ...added].map(withEveryMember);
    for (const format of this.formats) {
      claim(this.names, format.name, format);
      for (const mediaType of format.mediaTypes) claim(this.mediaTypes, mediaType, format);
    }
  }

  /** The format of that name, or an error that lists the names. `option` says where the name came from. */
  get(name: unknown, option = 'format'): Format {
    const format = this.names.get(name as string);
    if (format !== undefined) return format;
    const fault = typeof name === 'string' ? `Unknown format ${quote(name)}` : 'A format name is needed';
    const valid = [...this.names.keys()].join(', ');
    throw new PolywireError(
      'invalid-option',
      `${fault}${option === 'format' ? '' : ` for "${option}"`}. Valid formats: ${valid}`,
    );
  }

  /** `mediaType` is in lower case and has no parameters. Any `+json` that no format claims is JSON. */
  byMediaType(mediaType: string): Format | undefined {
    return this.mediaTypes.get(mediaType) ?? (mediaType.endsWith('+json') ? this.names.get('json') : undefined);
  }

  /** The format with the longest extension that ends this file name. */
  byFileName(fileName: string): Format | undefined {
    const name = fileName.toLowerCase();
    const matches = this.formats.flatMap((format) =>
      format.extensions.filter((extension) => name.endsWith(extension)).map(({ length }) => ({ format, length })),
    );
    return matches.sort((a, b) => b.length - a.length)[0]?.format;
  }
}

function claim(index: Map<string, Format>, key: string, format: Format): void {
  const holder = index.get(key);
  if (holder !== undefined) {
    throw new PolywireError('invalid-option', `${quote(key)} already belongs to the format ${holder.name}`);
  }
  index.set(key, format);
}
