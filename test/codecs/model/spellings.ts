// The differences that docs/losses.md lists under "Spellings". Each rule here has its row there.
import { parseTimeDump, timeText } from './nodes.js';

const INTEGER_TYPES = ['BigInt', 'Long', 'UnsignedLong'];
/** Copying a value that has one of these members is no loss. */
// biome-ignore format: a list of names
const SCALARS = [
  '$integer', '$float', '$symbol', '$symbolBytes', '$ascii', '$decimal', '$rational', '$undefined', '$simple', '$constant',
];
/** The members that any form can have, outermost first. */
const ANNOTATIONS = ['$variables', '$extended', '$subclass', '$default'];

function isScalar(form) {
  if (typeof form !== 'object' || form === null) return true;
  return SCALARS.some((member) => member in form) || ('$bytes' in form && !('$class' in form || '$ext' in form));
}

/** Typed JSON has several ways to write a key. This lists them all in `$map`. */
function withListedKeys({ $keys, ...form }) {
  const isMember = ([name]) => /^\$\w+$/.test(name);
  const hasSymbols = '$struct' in form || '$error' in form;
  const usualKind = $keys ?? (hasSymbols ? 'symbol' : '$class' in form && !form.$language ? 'variable' : 'string');
  const pairs = Object.entries(form)
    .filter((entry) => !isMember(entry))
    .map(([name, value]) => {
      const [, kind = usualKind, text] = /^(?:\$(\w+):|\$(?=\$))?(.*)$/s.exec(name);
      return [{ string: text, variable: { $symbol: `@${text}` } }[kind] ?? { [`$${kind}`]: text }, value];
    });
  const members = Object.fromEntries(Object.entries(form).filter(isMember));
  return pairs.length === 0 ? members : { ...members, $map: pairs };
}

function floatValue({ $float, $as }) {
  const value = $as === 'float32' ? Math.fround($float) : Number($float);
  return Object.is(value, -0) ? '-0' : String(value);
}

function decimalValue(text) {
  const [, sign, whole, fraction = '', exponent = '0'] = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (whole === undefined) return text;
  const digits = String(BigInt(whole + fraction));
  const significant = digits.replace(/0+$/, '');
  const scale = Number(exponent) - fraction.length + digits.length - significant.length;
  return significant === '' ? `${sign}0` : `${sign}${significant}e${scale}`;
}

function inLowestTerms(text) {
  const [numerator, denominator] = text.split('/').map(BigInt);
  const divisorOf = (a, b) => (b === 0n ? a : divisorOf(b, a % b));
  const divisor = divisorOf(numerator < 0n ? -numerator : numerator, denominator);
  return `${numerator / divisor}/${denominator / divisor}`;
}

/** Ruby's `m` is JavaScript's `s`, and Ruby sets the flag 16 on every source that is not ASCII. */
function inEitherLanguage({ $regexp, $as, $flags = '' }) {
  const bitOf = $as === 'JavaScript' ? { i: 1, s: 4 } : { i: 1, x: 2, m: 4, n: 32 };
  const letters = typeof $flags === 'string' ? [...$flags] : [];
  const bits = letters.reduce((sum, letter) => sum | (bitOf[letter] ?? 0), typeof $flags === 'number' ? $flags : 0);
  const isAscii = (text) => typeof text === 'string' && Buffer.byteLength(text) === text.length;
  const isFixed = typeof $regexp === 'string' && !isAscii($regexp);
  return {
    $regexp: isAscii($regexp.$raw) ? $regexp.$raw : $regexp,
    $flags: `${isFixed ? bits | 16 : bits}${letters.filter((letter) => !(letter in bitOf)).join('')}`,
  };
}

function timeValue({ $time, $zone, ...form }) {
  const isUnnamed = $zone === null || ($zone === 'UTC' && form.$as === undefined);
  return { ...form, $time: $time.replace('+00:00', 'Z'), $zone: isUnnamed ? undefined : $zone };
}

/** A Ruby Time that has none of its variables, alone or twice in a TimeWithZone. Typed JSON shows that as a dump. */
function bareTime({ $class, $bytes, $value }) {
  const timeIn = (base64) => parseTimeDump(Buffer.from(base64, 'base64'));
  if ($class === 'Time' && $bytes?.length >= 12) return { $time: timeText(timeIn($bytes)).replace(/^-00/, '-') };
  if ($class !== 'ActiveSupport::TimeWithZone') return undefined;
  const [utc, local] = [timeIn($value[0].$bytes), timeIn($value[2].$bytes)];
  const $time = timeText({ ...utc, offset: local.seconds - utc.seconds });
  return timeValue({ $time, $zone: $value[1], $as: 'TimeWithZone' });
}

function respelled({ $spelling, $unlinked, $order, $precision, ...form }) {
  const annotation = ANNOTATIONS.find((member) => member in form);
  if (annotation !== undefined) {
    const { [annotation]: detail, ...inner } = form;
    return detail === null ? respelled(inner) : { [annotation]: detail, $value: inner };
  }
  if ('$ascii' in form && !('$encoding' in form)) return { $value: form.$ascii };
  if ('$raw' in form) return { $bytes: Buffer.from(form.$raw).toString('base64') };
  if (form.$encoding === null) return { $bytes: form.$bytes };
  if (INTEGER_TYPES.includes(form.$as)) return { $integer: String(form.$integer) };
  if ('$float' in form) return { $float: floatValue(form) };
  if ('$decimal' in form) return { $decimal: decimalValue(form.$decimal) };
  if ('$rational' in form) return { $rational: inLowestTerms(form.$rational) };
  if ('$regexp' in form) return inEitherLanguage(form);
  if ('$time' in form) return timeValue(form);
  if (form.$date >= '1583' && form.$reform === 'gregorian') return { $date: form.$date };
  if (form.$class === 'OpenStruct' && form.$map?.every(([name]) => name.$symbol?.startsWith('@'))) {
    const $map = form.$map.map(([name, value]) => [{ $symbol: name.$symbol.slice(1) }, value]);
    return { $class: 'OpenStruct', $value: { $map } };
  }
  if ('$error' in form) return { ...form, $map: form.$map ?? [[{ $symbol: 'message' }, '']] };
  return form.$as === 'Map' ? { ...form, $as: undefined } : (bareTime(form) ?? form);
}

/** One text for all spellings of the value in this typed JSON. */
export function withoutSpellings(typedJson) {
  /** What stands in the place of a `$ref` to each `$id`. */
  const referred = new Map();
  let sharedCount = 0;
  function visit(node) {
    if (typeof node === 'number') return Number.isInteger(node) ? { $integer: String(node) } : { $float: String(node) };
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map(visit);
    if ('$ref' in node) return referred.get(node.$ref);
    const { $id, ...listed } = withListedKeys(node);
    const form = respelled(listed);
    const members = Object.entries(form).filter(([, value]) => value !== undefined);
    const isWrapper = members.length === 1 && '$value' in form;
    const id = $id === undefined || isScalar(isWrapper ? form.$value : form) ? undefined : ++sharedCount;
    referred.set($id, { $ref: id });
    members.sort(([left], [right]) => left.localeCompare(right));
    const value = isWrapper
      ? visit(form.$value)
      : Object.fromEntries(members.map(([name, inner]) => [name, visit(inner)]));
    if (id === undefined) referred.set($id, value);
    return id === undefined ? value : { $id: id, $value: value };
  }
  return JSON.stringify(visit(JSON.parse(typedJson)));
}
