import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { canonicalJson, convert, errorOf, run } from '../../../support/index.js';
import { needs, pythonPeer, sharedFile, sharedPath } from '../../../support/needs.js';
import { onTape, randomSource, rewrite, SCALE } from './support.js';

const { random, below, pick, list } = randomSource(4);
const python = pythonPeer('json');

const randomText = () =>
  list(below(6), () => pick(['a', 'key', 'some more words ', 'é', '😀', '"', '\\', '\n', '\x02'])).join('');

function randomValue(depth = 4) {
  switch (below(depth > 0 ? 7 : 4)) {
    case 0:
      return pick([null, true, false]);
    case 1:
      return below(10 ** below(16)) - 5;
    case 2:
      return (random() + 1e-3) * 10 ** (below(12) - 8);
    case 3:
      return randomText();
    case 4:
      return list(below(6), () => randomValue(depth - 1));
    default:
      return Object.fromEntries(list(below(6), () => [randomText(), randomValue(depth - 1)]));
  }
}

const whitespace = () => list(below(3), () => pick([' ', '\t', '\n', '\r\n', ' '.repeat(below(40))])).join('');
const scatter = (text) =>
  text.replace(/"(?:[^"\\]|\\.)*"|[^"[\]{},:]+|./g, (token) => whitespace() + token) + whitespace();

describe('documents', () => {
  it('writes as JSON.stringify does, whatever whitespace it read', () => {
    for (let i = 0; i < 1000 * SCALE; i++) {
      const value = randomValue();
      const text = scatter(JSON.stringify(value));
      expect(rewrite(text)).toBe(JSON.stringify(value));
      expect(rewrite(text, { pretty: true })).toBe(JSON.stringify(value, null, 2));
    }
  });

  it('accepts a mutated document just when JSON.parse does', () => {
    const alphabet = Buffer.from('"\\,:[]{}-+.0019eEtfnu \n\0/');
    const strictText = new TextDecoder('utf-8', { fatal: true });
    for (let i = 0; i < 5000 * SCALE; i++) {
      const bytes = [...Buffer.from(JSON.stringify(randomValue(2)))];
      for (let edits = 1 + below(2); edits > 0; edits--) {
        bytes.splice(below(bytes.length), below(2), ...list(below(2), () => (below(8) ? pick(alphabet) : below(256))));
      }
      // Two spaces, so that a zero among the first bytes does not make it UTF-16.
      const text = Buffer.from([0x20, 0x20, ...bytes]);
      let expected: unknown;
      try {
        expected = JSON.parse(strictText.decode(text));
      } catch {
        // A value that overflows is refused before the bytes behind it are looked at.
        expect(errorOf(() => rewrite(text)).reason).toMatch(/^Invalid json|too large for a 64-bit float/);
        continue;
      }
      try {
        expect(JSON.parse(rewrite(text, { strict: true }))).toEqual(expected);
      } catch (error) {
        if (error.code !== 'unrepresentable' && error.code !== 'lossy') throw error;
        expect(error.reason).toMatch(/too large for a 64-bit float|float-underflow|float-precision|duplicate-key/);
      }
    }
  });

  it('keeps the order of keys, and the last of repeated ones however they are spelled', () => {
    expect(rewrite('{"b":0,"2":0,"1":0,"__proto__":0}')).toBe('{"b":0,"2":0,"1":0,"__proto__":0}');
    const { bytes, losses } = convert('{"a":1,"b":2,"\\u0061":3}', 'json', 'json');
    expect([bytes.toString(), losses]).toEqual(['{"a":3,"b":2}', { 'duplicate-key': 1 }]);
  });

  it('writes a selected part alone', () => {
    expect(rewrite('[0,{"a":[[1],{}]},2]', { select: '/1/a', pretty: true })).toBe(JSON.stringify([[1], {}], null, 2));
  });

  it('reads a BOM, UTF-16 and a named charset', () => {
    const text = '{"é":1.0}';
    expect(rewrite(`\ufeff${text}\r\n`)).toBe(text);
    expect(rewrite(Buffer.from(`\ufeff${text}`, 'utf16le'))).toBe(text);
    expect(rewrite(Buffer.from(text, 'utf16le').swap16())).toBe(text);
    expect(rewrite(Buffer.from(text, 'latin1'), { charset: 'iso-8859-1' })).toBe(text);
  });

  it('traces the span of each key and value', () => {
    const text = ' {"a" : [1.5, "\\n", {} ], "b":null} ';
    const { starts, ends } = onTape(text, (tape) => tape.trace, true);
    const spans = starts.map((start, slot) => text.slice(start, ends[slot]));
    expect(spans).toEqual([text.trim(), '"a"', '[1.5, "\\n", {} ]', '1.5', '"\\n"', '{}', '"b"', 'null']);
  });

  it('agrees with Python, which also keeps integers and floats apart', needs(python), () => {
    const text = `[1.0,-0.0,1e22,${2n ** 200n},${-(2n ** 63n)},${JSON.stringify(list(300, () => randomValue()))}]`;
    const script = 'import json, sys; json.dump(json.load(sys.stdin), sys.stdout, indent="\\t")';
    expect(rewrite(run(python, ['-c', script], text), { strict: true })).toBe(text.replace('1e22', '1e+22'));
  });
});

describe('public files', () => {
  it('accepts all that JSONTestSuite says it must', needs(sharedFile('conformance/json')), () => {
    const names = readdirSync(sharedPath('conformance/json'));
    expect(names.length).toBeGreaterThan(90);
    for (const name of names) {
      const bytes = readFileSync(sharedPath(`conformance/json/${name}`));
      expect(JSON.parse(rewrite(bytes)), name).toEqual(JSON.parse(bytes.toString()));
    }
  });

  it.each(['twitter', 'citm_catalog', 'canada'])('keeps every token of %s', needs(sharedFile('corpus')), (name) => {
    const text = readFileSync(sharedPath(`corpus/${name}.json`), 'utf8');
    expect(canonicalJson(rewrite(text, { strict: true })) === canonicalJson(text)).toBe(true);
  });
});
