import { describe, expect, it } from 'vitest';
import { convert, errorOf, toJson } from '../../../support/index.js';
import { expectMutantsToSettle, expectTruncations } from '../../damage.js';

const SAMPLE = 'CROUT1\n@ a=name\n[{a:s3:Ada , s3:age:i36} , {a:N , s4:tags:#90:[T , f0.5 , b2:00ff]} , #7:()]';

describe('the text form of crous', () => {
  it.each([
    ['{s1:a:i1}', '{"a":1}'],
    [
      '[N,T,F,i-9223372036854775808,f1,f-0,f1e+22,finf,fnan]',
      '[null,true,false,-9223372036854775808,1.0,-0.0,1e+22,"Infinity","NaN"]',
    ],
    ['[s0: , s5:é]\n, , b0: , b2:00Ff]', '["","é]\\n,","","AP8="]'],
    ['@ s=size\n@ 0=a b\n@ s=late\n{s:i1 , 0:i2 , other:i3 , s1:s:i4}', '{"size":1,"a b":2,"other":3,"s":4}'],
    ['{\n  // a comment\n  k : [ ] , \n  m : { }\n}\n', '{"k":[],"m":{}}'],
    ['[#100:#101:i1 , #91:(i1)]', '[{"$tag":100,"$value":{"$tag":101,"$value":1}},[1]]'],
  ])('reads %j', (text, json) => {
    expect(toJson(`CROUT1\n${text}`, undefined)).toBe(json);
  });

  it('has the kinds of the binary form', () => {
    const { bytes } = convert('CROUT1\n(#90:[] , #91:[] , f2)', 'crous', 'crous', { strict: true });
    expect(bytes.toString('hex')).toBe('464c55580100' + '0a03' + '095a0700' + '095b0700' + '040000000000000040');
  });

  it.each([
    ['CROUT2\nN', 'unsupported-version', 5],
    ['CROUT1\n[i1 i2]', 'malformed', 11],
    ['CROUT1\n[i1,]', 'malformed', 11],
    ['CROUT1\n(i1]', 'malformed', 10],
    ['CROUT1\ni9223372036854775808', 'malformed', 7],
    ['CROUT1\n[f1x]', 'malformed', 8],
    ['CROUT1\nf1e999', 'malformed', 7],
    ['CROUT1\nb2:0g00', 'malformed', 11],
    ['CROUT1\n[s1:é]', 'malformed', 11],
    ['CROUT1\n#90:i1', 'malformed', 7],
    ['CROUT1\n#4294967386:[]', 'malformed', 7],
    [`CROUT1\n${'['.repeat(1001)}`, 'too-deep', 1007],
  ])('refuses case %#', (text, code, offset) => {
    expect(errorOf(() => toJson(text, 'crous'))).toMatchObject({ code, offset });
  });

  it('counts what tokens stand for', () => {
    const text = `CROUT1\n@ a=${'k'.repeat(1000)}\n[${'{a:N},'.repeat(20)}N]`;
    expect(errorOf(() => toJson(text, 'crous', { select: '/20', limits: { maxOutput: 10_000 } })).code).toBe(
      'output-too-large',
    );
  });

  it('survives cuts and mutations', () => {
    expectTruncations('crous', Buffer.from(SAMPLE));
    expectMutantsToSettle('crous', [Buffer.from(SAMPLE)], 1000);
  });
});
