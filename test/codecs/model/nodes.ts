// The model's values, to and from typed JSON as docs/formats/typed-json.md defines it. Typed JSON holds everything, so
// a document enters and leaves the library through it without being lowered.
//
// A node is `{ kind, ... }`. A container has `items`, `entries` (pairs of nodes), `fields` (pairs of a name and a node)
// or `value`. A shared value is one node that stands in several places.

export const string = (text) => ({ kind: 'string', text });
export const integer = (value) => ({ kind: 'integer', value: BigInt(value) });
export const float = (value) => ({ kind: 'float', value });
export const bytes = (data) => ({ kind: 'bytes', data });

export const floatText = (value) => (Object.is(value, -0) ? '-0.0' : String(value).replace(/^-?\d+$/, '$&.0'));

const twoDigits = (number) => String(Math.floor(number)).padStart(2, '0');

/** RFC 3339 with 0, 3, 6 or 9 fraction digits. `offset` is in seconds, and undefined for UTC. */
export function timeText({ seconds, nanoseconds, offset }) {
  const clock = new Date((seconds + (offset ?? 0)) * 1000).toISOString().slice(0, -5).replace(/^\+0*/, '');
  const fraction = `.${String(nanoseconds).padStart(9, '0')}`.replace(/\.?(000)+$/, '');
  if (offset === undefined) return `${clock}${fraction}Z`;
  const size = Math.abs(offset);
  const parts = [size / 3600, (size / 60) % 60, ...(size % 60 === 0 ? [] : [size % 60])];
  return `${clock}${fraction}${offset < 0 ? '-' : '+'}${parts.map(twoDigits).join(':')}`;
}

function parseTime(text) {
  const [, year, rest, fraction = '', sign, zone] = /^\+?(\d+)(-.{14})(?:\.(\d+))?(?:Z|([+-])(.+))$/.exec(text);
  const [hours, minutes, seconds = 0] = zone?.split(':').map(Number) ?? [];
  const offset = zone && (sign === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
  const clock = Date.parse(`+${year.padStart(6, '0')}${rest}Z`) / 1000;
  return { kind: 'time', seconds: clock - (offset ?? 0), nanoseconds: Number(fraction.padEnd(9, '0')), offset };
}

/**
 * A Ruby Time without its instance variables, which typed JSON shows as a dump. The layout is two little-endian words,
 * `1 utc year-1900:16 month:4 day:5 hour:5` and `minute:6 second:6 microsecond:20`. A year before 1900 follows as a
 * length and the distance from 1900.
 */
export function parseTimeDump(data) {
  const [day, clock] = [data.readUInt32LE(0), data.readUInt32LE(4)];
  const year = 1900 + ((day >>> 14) & 0xffff) - (data.length > 8 ? data.readUIntLE(9, data.length - 9) : 0);
  const midnight = new Date(0).setUTCFullYear(year, (day >>> 10) & 15, (day >>> 5) & 31);
  const instant = new Date(midnight).setUTCHours(day & 31, clock >>> 26, (clock >>> 20) & 63);
  return { kind: 'time', seconds: instant / 1000, nanoseconds: (clock & 0xfffff) * 1000, isFromMarshalJson: true };
}

const JULIAN_DAY_OF_1970 = 2440588;

/** A Ruby Date whose calendar reform became an integer, which typed JSON also shows as a dump. */
function parseDateDump([, julianDay]) {
  const [text] = timeText({ seconds: (julianDay - JULIAN_DAY_OF_1970) * 86400, nanoseconds: 0 }).split('T');
  return { kind: 'date', text, isFromMarshalJson: true };
}

/** Members that say how a value was written, and not what it is. */
const STYLES = ['$id', '$as', '$keys', '$spelling', '$unlinked'];
/** Members that wrap a value, outermost first, with the kind of each wrapper. */
const ANNOTATIONS = { $variables: 'variables', $extended: 'extended', $subclass: 'subclass', $default: 'default' };

export function parse(typedJson) {
  const shared = new Map();
  const nodeWithId = (id) => shared.get(id) ?? shared.set(id, {}).get(id);
  const base64 = (text) => Buffer.from(text, 'base64');

  function entriesOf(form, usualKind) {
    const keys = Object.keys(form).filter((name) => /^(?!\$)|^\$\$|^\$\w+:/.test(name));
    return keys.map((name) => {
      const [, kind = form.$keys ?? usualKind, text] = /^(?:\$(\w+):|\$(?=\$))?(.*)$/s.exec(name);
      const key = {
        string: () => string(text),
        symbol: () => ({ kind: 'symbol', text }),
        variable: () => ({ kind: 'symbol', text: `@${text}` }),
        integer: () => integer(text),
        raw: () => ({ ...bytes(Buffer.from(text)), isRaw: true }),
        ascii: () => string(text),
      }[kind]();
      return [key, node(form[name])];
    });
  }

  const fieldsOf = (form, usualKind) =>
    form.$fields?.map(([name, value]) => [name, node(value)]) ??
    entriesOf(form, usualKind).map(([{ text }, value]) => [text, value]);

  function annotated(form, member) {
    const { [member]: detail, ...rest } = form;
    const kind = ANNOTATIONS[member];
    if (kind === 'variables') return { kind, value: content(rest), fields: fieldsOf(detail, 'variable') };
    if (kind === 'default') return { kind, value: content(rest), fallback: node(detail) };
    return { kind, name: String(detail), value: content(rest) };
  }

  function rubyObject(form) {
    const name = form.$class;
    if (name === 'Date') return parseDateDump(form.$value);
    if ('$value' in form) return { kind: 'dumped-value', name, value: node(form.$value) };
    if (!('$bytes' in form)) return { kind: 'object', name, fields: fieldsOf(form, 'variable') };
    const data = base64(form.$bytes);
    return name === 'Time' ? parseTimeDump(data) : { kind: 'dumped-bytes', name, data };
  }

  function content(form) {
    const annotation = Object.keys(ANNOTATIONS).find((member) => member in form);
    if (annotation !== undefined) return annotated(form, annotation);
    if ('$class' in form) return rubyObject(form);
    if ('$ext' in form) return { kind: 'extension', type: form.$ext, data: base64(form.$bytes) };
    if ('$tag' in form) return { kind: 'tag', tag: form.$tag, value: node(form.$value) };
    if ('$value' in form) return node(form.$value);
    if ('$ascii' in form) return string(form.$ascii);
    if ('$raw' in form) return { ...bytes(Buffer.from(form.$raw)), isRaw: true };
    if (form.$encoding) return { kind: 'foreign', data: base64(form.$bytes), encoding: form.$encoding };
    if ('$bytes' in form) return { ...bytes(base64(form.$bytes)), isRaw: form.$encoding === null };
    if ('$integer' in form) return integer(form.$integer);
    if ('$float' in form) return float(Number(form.$float));
    if ('$time' in form) return parseTime(form.$time);
    if ('$undefined' in form) return { kind: 'undefined' };
    if ('$simple' in form) return { kind: 'simple', number: form.$simple };
    if ('$constant' in form) return { kind: 'class', text: form.$constant, as: form.$as };
    if ('$tuple' in form) return { kind: 'array', isFrozen: true, items: form.$tuple.map(node) };
    if ('$set' in form) return { kind: 'set', isFrozen: form.$as === 'frozen', items: form.$set.map(node) };
    if ('$typedArray' in form) return { kind: 'typed-array', as: form.$as, elements: form.$typedArray.map(String) };
    if ('$struct' in form) return { kind: 'struct', name: form.$struct, fields: fieldsOf(form, 'symbol') };
    if ('$error' in form) return { kind: 'error', name: form.$error, fields: fieldsOf(form, 'symbol') };
    if ('$map' in form) return { kind: 'map', entries: form.$map.map((entry) => entry.map(node)) };
    if ('$regexp' in form) {
      const source = form.$regexp.$ascii ?? form.$regexp;
      return { kind: 'regexp', source, flags: form.$flags ?? '', isJavaScript: form.$as === 'JavaScript' };
    }
    const kind = ['symbol', 'date', 'decimal', 'rational', 'ethereum'].find((name) => `$${name}` in form);
    if (kind !== undefined) return { kind, text: form[`$${kind}`] };
    const entries = entriesOf(form, 'string');
    if (entries.length < Object.keys(form).filter((name) => !STYLES.includes(name)).length) {
      throw new Error(`The model does not know ${JSON.stringify(form)}`);
    }
    return { kind: 'map', entries };
  }

  function node(form) {
    if (form === null) return { kind: 'null' };
    if (typeof form === 'boolean') return { kind: 'boolean', value: form };
    if (typeof form === 'number') return Number.isInteger(form) ? integer(form) : float(form);
    if (typeof form === 'string') return string(form);
    if (Array.isArray(form)) return { kind: 'array', items: form.map(node) };
    if ('$ref' in form) return nodeWithId(form.$ref);
    return '$id' in form ? Object.assign(nodeWithId(form.$id), content(form)) : content(form);
  }

  return node(JSON.parse(typedJson));
}

/** One text for each value, so two nodes are equal, sharing included, exactly if their texts are. */
export function print(root, { marksRawBytes = true } = {}) {
  const forms = new Map();
  let ids = 0;
  const base64 = ({ data }) => data.toString('base64');
  const fields = (node) => node.fields.map(([name, value]) => [name, formOf(value)]);
  const FORMS = {
    null: () => ({ $value: null }),
    boolean: ({ value }) => ({ $value: value }),
    string: ({ text }) => ({ $value: text }),
    integer: ({ value }) => ({ $integer: String(value) }),
    float: ({ value }) => ({ $float: floatText(value) }),
    undefined: () => ({ $undefined: true }),
    bytes: (node) => ({ $bytes: base64(node), ...(node.isRaw && marksRawBytes && { $encoding: null }) }),
    foreign: (node) => ({ $bytes: base64(node), $encoding: node.encoding }),
    time: (node) => ({ $time: timeText(node) }),
    simple: ({ number }) => ({ $simple: number }),
    class: ({ text, as }) => ({ $constant: text, $as: as }),
    extension: (node) => ({ $ext: node.type, $bytes: base64(node) }),
    regexp: (node) => ({ $regexp: node.source, $flags: node.flags, $as: node.isJavaScript ? 'JavaScript' : undefined }),
    'typed-array': ({ elements, as }) => ({ $typedArray: elements, $as: as }),
    array: ({ items, isFrozen }) => ({ [isFrozen ? '$tuple' : '$value']: items.map(formOf) }),
    set: ({ items, isFrozen }) => ({ $set: items.map(formOf), $as: isFrozen ? 'frozen' : undefined }),
    map: ({ entries }) => ({ $map: entries.map((entry) => entry.map(formOf)) }),
    tag: ({ tag, value }) => ({ $tag: tag, $value: formOf(value) }),
    object: (node) => ({ $class: node.name, $fields: fields(node) }),
    struct: (node) => ({ $struct: node.name, $fields: fields(node) }),
    error: (node) => ({ $error: node.name, $fields: fields(node) }),
    'dumped-value': ({ name, value }) => ({ $class: name, $value: formOf(value) }),
    'dumped-bytes': (node) => ({ $class: node.name, $bytes: base64(node) }),
    variables: (node) => ({ $value: formOf(node.value), $variables: { $fields: fields(node) } }),
    extended: ({ name, value }) => ({ $extended: [name], $value: formOf(value) }),
    subclass: ({ name, value }) => ({ $subclass: name, $value: formOf(value) }),
    default: ({ value, fallback }) => ({ $value: formOf(value), $default: formOf(fallback) }),
  };

  function formOf(node) {
    if (forms.has(node)) {
      forms.get(node).$id ??= ++ids;
      return { $ref: forms.get(node).$id };
    }
    const form = {};
    forms.set(node, form);
    return Object.assign(form, FORMS[node.kind]?.(node) ?? { [`$${node.kind}`]: node.text });
  }

  const isBare = (form) => form?.$value !== undefined && Object.keys(form).length === 1;
  return JSON.stringify(formOf(root), (_name, form) => (isBare(form) ? form.$value : form));
}
