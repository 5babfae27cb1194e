import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_LIMITS } from '../../../codecs/index.js';
import { readConfig, unknownVariables } from '../../../src/server/config.js';
import { loadEngineSettings } from '../../../src/server/engine-settings.js';

describe('the configuration', () => {
  it('defaults to loopback and the limits of the library', () => {
    expect(readConfig({}, {})).toMatchObject({ port: 8080, host: '127.0.0.1', playground: true, ...DEFAULT_LIMITS });
  });

  it('takes a flag ahead of its variable, and reads units', () => {
    const env = {
      POLYWIRE_PORT: '1',
      POLYWIRE_MAX_BODY: '1.5MiB',
      POLYWIRE_PLAYGROUND: 'off',
      POLYWIRE_DRAIN_DELAY: '0',
      POLYWIRE_ALLOW_CLASS: 'A, B::C',
      POLYWIRE_UPSTREAM: '',
    };
    expect(readConfig({ port: '2', requestTimeout: '2m', maxOutput: '10kb' }, env)).toMatchObject({
      port: 2,
      maxBody: 1_572_864,
      maxOutput: 10_000,
      playground: false,
      drainDelay: 0,
      requestTimeout: 120_000,
      allowClass: ['A', 'B::C'],
      upstream: undefined,
    });
  });

  it("passes over Kubernetes' service links, and notices a misspelt variable", () => {
    const env = {
      POLYWIRE_PORT: 'tcp://10.0.0.1:8080',
      POLYWIRE_SERVICE_HOST: '10.0.0.1',
      POLYWIRE_SERVICE_PORT_HTTP: '8080',
      POLYWIRE_PORT_8080_TCP: 'tcp://10.0.0.1:8080',
      POLYWIRE_PORT_8080_TCP_ADDR: '10.0.0.1',
      POLYWIRE_CANARY_PORT: 'tcp://10.0.0.2:8080',
      POLYWIRE_TOKN: 'x',
    };
    expect(readConfig({}, env).port).toBe(8080);
    expect(unknownVariables(env)).toEqual(['POLYWIRE_TOKN']);
  });

  it.each([
    [{ port: '70000' }, {}, /"70000" for --port. Expected a whole number from 0 to 65535/],
    [{}, { POLYWIRE_WORKERS: 'many' }, /"many" for POLYWIRE_WORKERS/],
    [{ maxBody: '0' }, {}, /--max-body. Expected a size/],
    [{ requestTimeout: '30' }, {}, /with its unit/],
    [{ logLevel: 'loud' }, {}, /one of trace, debug/],
    [{ upstream: 'localhost:3000' }, {}, /http or https URL/],
    [{ upstream: 'http://me:secret@127.0.0.1' }, {}, /^Invalid value for --upstream/],
    [{ token: 'two words' }, {}, /^Invalid value for --token/],
    [{}, { POLYWIRE_TOKEN: '' }, /POLYWIRE_TOKEN/],
    [{ maxInFlight: '1MiB' }, {}, /must hold one body of --max-body/],
    [{ allowClass: ['User'] }, {}, /--allow-class needs --upstream/],
  ])('refuses %o %o', (flags, env, message) => {
    expect(() => readConfig(flags, env)).toThrow(message);
  });

  it.each([
    ['schemas', '{"type":', /--schemas: .*a\.json: /],
    ['schemas', '[]', /a\.json: Expected an object/],
    ['schemas', '{"$ref":"Missing"}', /--schemas: .*Missing/],
    ['dictionaries', '[1]', /a\.json: Expected an array of strings/],
  ])('refuses %s that hold %s', (setting, content, message) => {
    const folder = mkdtempSync(join(tmpdir(), 'polywire-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'a.json'), content);
    expect(() => loadEngineSettings(readConfig({ [setting]: folder }, {}))).toThrow(message);
    expect(() => loadEngineSettings(readConfig({ [setting]: join(folder, 'no') }, {}))).toThrow(/cannot be read/);
  });

  it('refuses an unknown upstream format', () => {
    const config = readConfig({ upstream: 'http://127.0.0.1:1', upstreamFormat: 'xml' }, {});
    expect(() => loadEngineSettings(config)).toThrow(/--upstream-format: .*Valid formats/);
  });
});
