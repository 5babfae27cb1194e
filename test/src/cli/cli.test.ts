import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { fixturePath, hex } from '../../support/index.js';
import { needs, pythonPeer } from '../../support/needs.js';

const MAIN = fileURLToPath(new URL('../../../dist/src/cli/main.js', import.meta.url));
/** {id: 1} */
const SESSION = hex('04087b063a0769646906');
const python = pythonPeer('pty');

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'polywire-cli-'));
});
afterEach(() => rmSync(folder, { recursive: true }));

const put = (name, content, options?) => writeFileSync(join(folder, name), content, options);
const got = (name) => readFileSync(join(folder, name));

function exec(command, args, input?) {
  const { status, stdout, stderr } = spawnSync(command, args, { input, cwd: folder });
  return { status, stdout: stdout.toString('latin1'), stderr: stderr.toString() };
}
const polywire = (line, input?) => exec(process.execPath, [MAIN, ...line.split(' ')], input);
const inTerminal = (line) =>
  exec(python.command, [
    '-c',
    'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))',
    process.execPath,
    MAIN,
    ...line.split(' '),
  ]);

describe('convert', () => {
  it('takes a switch as a query spells it', () => {
    expect(polywire('convert --strict=true', SESSION).status).toBe(4);
    expect(polywire('convert --strict=false --pretty=true', SESSION).stdout).toMatch(/^{\n {2}"id": 1\n}/);
  });

  it('names the path that is missing', () => {
    put('a.json', '1');
    expect(polywire('convert b.json').stderr).toBe('polywire: b.json: no such file or directory\n');
    expect(polywire('convert a.json -o no/a.cbor').stderr).toBe('polywire: a.json: no: no such file or directory\n');
  });

  it('detects a pipe, and reports losses on standard error', () => {
    expect(polywire('convert --to json', SESSION)).toEqual({
      status: 0,
      stdout: '{"id":1}\n',
      stderr: 'polywire: losses: symbol-to-string=1\n',
    });
  });

  it('takes both formats from extensions, and keeps the mode of a file that it replaces', () => {
    put('Map001.rvdata2', SESSION);
    put('map.msgpack', 'old', { mode: 0o600 });
    expect(polywire('convert Map001.rvdata2 -q -o map.msgpack')).toEqual({ status: 0, stdout: '', stderr: '' });
    expect([got('map.msgpack').toString('hex'), statSync(join(folder, 'map.msgpack')).mode & 0o777]).toEqual([
      '81a2696401',
      0o600,
    ]);
  });

  it('leaves the old file when a stream fails halfway', () => {
    put('in.ndjson', `${'[1]\n'.repeat(200_000)}oops\n`);
    put('out.msgpack', 'old');
    const { status, stderr } = polywire('convert in.ndjson --sequence -o out.msgpack');
    expect([status, got('out.msgpack').toString(), readdirSync(folder).length]).toEqual([3, 'old', 2]);
    expect(stderr).toMatch(/record 200000, line 200001/);
  });

  it('streams a sequence larger than the limit on a document', () => {
    expect(polywire('convert --from ndjson --to msgpack --sequence --max-body 100', '[1]\n'.repeat(1000)).stdout).toBe(
      '\x91\x01'.repeat(1000),
    );
  });

  it('converts many files into a folder, and goes on after a bad one', () => {
    put('a.rxdata', SESSION);
    put('bad.json', '{');
    put('c.json', '[1]');
    const { status, stderr } = polywire('convert a.rxdata bad.json c.json --to msgpack --out-dir out');
    expect([status, readdirSync(join(folder, 'out'))]).toEqual([3, ['a.msgpack', 'c.msgpack']]);
    expect(stderr).toMatch(/a\.rxdata: losses.*\n.*bad\.json: Invalid json/);
  });

  it('uses schemas from a folder', () => {
    const { stdout } = exec(
      process.execPath,
      [MAIN, 'convert', '--from', 'wsbps', '--schemas', fixturePath('vectors/schemas')],
      hex('02047465737402'),
    );
    expect(stdout).toBe('{"name":"test","user":2}\n');
  });

  it.each([
    ['convert --to jsn', 2, /Valid formats: json, msgpack/],
    ['convert --bogus', 2, /unknown option/],
    ['convert --keys string', 2, /Valid values: symbol/],
    ['convert --max-depth deep', 2, /--max-depth/],
    ['convert in.json out.yaml', 2, /use -o out\.yaml.*--out-dir/],
    ['convert in.json yaml', 2, /use --to yaml/],
    ['convert --output out.yaml', 2, /use -o out\.yaml/],
    ['convert --to hex', 2, /Use --output hex/],
    ['convert --input msgpack', 2, /Use --from msgpack/],
    ['convert --to unspoken', 2, /--schemas DIR or --schema FILE/],
    ['convert a.json a.msgpack --to cbor -d out', 2, /same name/],
    ['convert a.json -d .', 2, /replace the input/],
    ['convert --from msgpack', 3, /set --sequence /],
    ['convert --strict', 4, /symbol-to-string/],
    ['convert --max-body 4', 5, /--max-body/],
    ['convert missing.json', 6, /no such file/],
    ['convert missing.ndjson --to ndjson -o out.ndjson', 6, /no such file/],
  ])('%s exits with %i', (line, status, message) => {
    expect(polywire(line, SESSION)).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('reads and writes compressed files by their names', () => {
    put('a.yml.gz', gzipSync('id: 1\n'));
    put('b.jsonl.gz', gzipSync('[1]\n'.repeat(1000)));
    expect(polywire('convert a.yml.gz -o a.json.gz')).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(polywire('convert b.jsonl.gz --to MessagePack --sequence --compress gzip --max-body 99 -d out').status).toBe(
      0,
    );
    expect(`${gunzipSync(got('a.json.gz'))}`).toBe('{"id":1}');
    expect(gunzipSync(got('out/b.msgpack.gz')).toString('hex')).toBe('9101'.repeat(1000));
    expect(polywire('inspect a.json.gz').stdout).toMatch(/^json, 8 bytes inside gzip.*0 {2}7b +map/s);
  });

  it('applies a pointer, and a schema from a file, to each record of a stream', () => {
    put('time.json', '{"type":"string","format":"date-time"}');
    const lines = '{"at":"1970-01-01T00:00:01Z"}\n{"at":"1970-01-01T00:00:02Z"}\n';
    const { stdout } = polywire('convert -f JSONL -t msgpack --sequence --select /at --schema time.json', lines);
    expect(Buffer.from(stdout, 'latin1').toString('hex')).toBe('d6ff00000001d6ff00000002');
    expect(polywire('convert --select /at', lines).stderr).toContain('"/0/at"');
  });

  it("streams jq's output, with a pointer for each value", async () => {
    const child = spawn(process.execPath, [MAIN, ...'convert -f json -t ndjson --sequence --select /a'.split(' ')]);
    child.stdin.write('{\n  "a": 1\n}\n{\n  "a": 2\n}\n');
    const [early] = await once(child.stdout, 'data');
    child.stdin.write('{"b": 3}\n');
    expect([`${early}`, ...(await once(child, 'exit'))]).toEqual(['1\n2\n', 4, null]);
  });

  it('reads a single JSON value as a document, whose items become records', () => {
    expect(polywire('convert -f json -t ndjson --sequence --select /a', '{"a":[1,2]}\n').stdout).toBe('1\n2\n');
  });

  it('says what a mislabelled file is, also where it would be streamed', () => {
    put('a.ndjson', gzipSync(SESSION));
    expect(polywire('convert a.ndjson -t ndjson').stderr).toContain('try --from marshal');
  });

  it('warns of a name that does not say what the result will be', () => {
    expect(polywire('convert -o a.toml', '[1]').stderr).toMatch(/warning: .*a\.toml, so it gets JSON.*--to/);
    expect(polywire('convert -o a.json.zst', '[1]').stderr).toContain('is not compressed');
    expect(polywire('convert -o a.bin --to cbor', '[1]').stderr).toBe('');
  });

  it('warns of typed-json that is read as plain JSON, unless that was asked for', () => {
    put('a.json', polywire('convert --to typed-json', SESSION).stdout);
    expect(polywire('convert a.json -o a.marshal').stderr).toMatch(/warning: .*--from typed-json/);
    expect(polywire('convert a.json --from json').stderr).toBe('');
    expect(polywire('convert', '{"$id":"User","$ref":"#/a","price":"$value"}').stderr).toBe('');
  });

  it('ends quietly when its reader leaves', () => {
    put('big.json', JSON.stringify(Array(500_000).fill('text')));
    const script = `"$0" "$1" convert big.json | head -c 1; echo " \${PIPESTATUS[0]}"`;
    expect(exec('bash', ['-c', script, process.execPath, MAIN])).toEqual({ status: 0, stdout: '[ 0\n', stderr: '' });
  });

  it('sends no raw binary to a terminal, and shows progress there', needs(python), () => {
    put('a.json', '[1]');
    expect(inTerminal('convert a.json --to msgpack')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('garble'),
    });
    expect(inTerminal('convert a.json --to msgpack --output hex').stdout).toBe('9101\r\n');
    expect(inTerminal('convert a.json --to cbor -d out').stdout).toMatch(/1\/1 a\.json.*Converted 1 of 1/s);
  });
});

describe('inspect', () => {
  it('annotates the bytes, and keeps control characters out of the terminal', () => {
    const { status, stdout } = polywire('inspect --from marshal', hex('04087b063a071b5b6906'));
    expect(status).toBe(0);
    expect(stdout).toMatch(/4 {2}3a 07 1b 5b +key symbol \\u001b\[\n +8 {2}69 06 +integer 1/);
  });

  it('shows the part before a fault, and exits with its code', () => {
    const { status, stdout } = polywire('inspect --from msgpack --json', hex('9301c1'));
    expect([status, JSON.parse(stdout)]).toMatchObject([
      3,
      { tree: { children: [{ value: '1' }] }, error: { offset: 2 } },
    ]);
  });
});

it('lists formats, has examples in its help, and knows its version', () => {
  expect(polywire('formats').stdout).toMatch(/marshal +application\/x-ruby-marshal .*\.rvdata2/);
  expect(polywire('convert --help').stdout).toMatch(/--strict.*Examples:.*Exit codes:/s);
  expect(polywire('--version').stdout).toBe(
    `${JSON.parse(readFileSync(join(MAIN, '../../../../package.json'), 'utf8')).version}\n`,
  );
});

it('converts without loading the server or the YAML library', () => {
  put('spy.cjs', "process.on('exit', () => console.error(Object.keys(require.cache).join()));");
  const { stderr } = exec(process.execPath, ['-r', './spy.cjs', MAIN, 'convert', '-q'], SESSION);
  expect(stderr).toContain('commander');
  expect(stderr).not.toMatch(/node_modules\/(fastify|pino|piscina|undici|yaml)\//);
});
