import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { type Browser, chromium, type Page, type Route } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { spawnServer } from '../src/server/harness.js';
import { needs, programPeer } from '../support/needs.js';

const program = programPeer(process.env.CHROMIUM ?? 'chromium', { aliases: ['chromium-browser', 'google-chrome'] });
const SLOW = { timeout: 30_000 };

const shell = (command) => execFileSync('sh', ['-c', command]).toString();

describe('the playground in Chromium', needs(program), () => {
  const servers = [];
  let browser: Browser;
  let base: string;
  let page: Page;
  let sharedPage: Page | undefined;
  let origin: string;
  let complaints: string[];

  async function serve(...flags) {
    const { child, url } = await spawnServer(flags);
    servers.push(child);
    return url;
  }

  async function newPage(options) {
    const made = await browser.newPage(options);
    made.on('pageerror', (error) => complaints.push(error.message));
    made.on('console', (message) => /Content Security|Trusted/.test(message.text()) && complaints.push(message.text()));
    made.on('request', (request) => request.url().startsWith(origin) || complaints.push(request.url()));
    return made;
  }

  /** Starting a page costs more than most tests do, so those without options of their own share one. */
  async function open(url = base, options = undefined) {
    sharedPage ??= await newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    page = options === undefined ? sharedPage : await newPage(options);
    origin = new URL(url).origin;
    complaints = [];
    return page.goto(url);
  }

  const resultHas = (text) => expect.poll(() => page.inputValue('#result'), SLOW).toContain(text);
  const resultIs = (text) => expect.poll(() => page.inputValue('#result'), SLOW).toBe(text);
  const textHas = (selector, text) => expect.poll(() => page.textContent(selector), SLOW).toContain(text);
  const selectedBytes = async () => (await page.locator('.byte.in-value').allTextContents()).join('');

  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v "$0"', program.command]).toString().trim();
    [browser, base] = await Promise.all([chromium.launch({ executablePath }), serve()]);
  });
  afterEach(async () => {
    if (page !== sharedPage) await page.close();
    expect(complaints).toEqual([]);
  });
  afterAll(async () => {
    for (const server of servers) server.kill('SIGKILL');
    await browser?.close();
  });

  it('opens on a Rails session, with its losses, classes and sizes', async () => {
    const response = await open();
    expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
    await resultHas('"user_id": 9007199254740993');
    await textHas('#losses', 'symbol-to-string × 4');
    await textHas('#facts', 'BigDecimal, Set, Time');
    await page.click('[data-format=typed-json]');
    await resultHas('"$symbol": "admin"');
    await textHas('#losses', 'Exact');
  });

  it('converts the other samples', async () => {
    await open();
    await page.click('text=MessagePack with a 64-bit id');
    await resultHas('"id": 1234567890123456789');
    await page.click('text=Contract payload');
    await resultHas('"amount": 1000000000000000000000000');
    await page.click('text=Python bytes');
    await resultHas('task: send_report');
    await textHas('#hex', '83a4');
    await page.click('text=Packet with a schema');
    await resultHas('"score": 1500');
  });

  it("keeps a sample's format and schema through an edit, and drops them for other text", async () => {
    await open();
    await page.click('text=Packet with a schema');
    await page.fill('#text', '07 03 41 64 61 05 dd 01');
    await resultHas('"score": 1501');
    await page.fill('#text', '{"score": "none"}');
    await resultHas('"score": "none"');
    expect([await page.inputValue('#from'), await page.inputValue('#schema')]).toEqual(['', '']);
  });

  it('has controls for just the options that the server lists for the two formats', async () => {
    await open();
    await resultHas('user_id');
    const { formats } = await (await fetch(`${base}/formats`)).json();
    // One call chooses every pair in turn, so only the last is converted.
    const pairs = formats.map((source, index) => [source, formats.at(index - 5)]);
    const shown = await page.evaluate(
      (names) =>
        names.map((pair) => {
          for (const [index, select] of document.querySelectorAll<HTMLSelectElement>('#from, #to').entries()) {
            select.value = pair[index];
            select.dispatchEvent(new Event('input', { bubbles: true }));
          }
          const labels = document.querySelectorAll('.option:not([hidden]) label');
          const dialects = document.querySelectorAll('#option-dialect option + option');
          return [labels, dialects].map((found) => [...found].map((one) => one.textContent).sort());
        }),
      pairs.map((pair) => pair.map(({ name }) => name)),
    );
    const listed = pairs.map(([source, target]) => {
      const options = [...source.sourceOptions, ...target.targetOptions];
      const names = options.map(({ name }) => name).filter((name) => name !== 'input' && name !== 'output');
      const dialects = options.flatMap(({ name, values }) => (name === 'dialect' ? values : []));
      return [names, dialects].map((all) => [...new Set(all)].sort());
    });
    expect(shown).toEqual(listed);
  });

  it('sends an option while it applies, and unsets it for another format', async () => {
    await open();
    await page.selectOption('#option-bigints', 'string');
    await page.fill('#option-select', '/user_id');
    await resultIs('"9007199254740993"');
    await page.selectOption('#to', 'cbor');
    await resultIs('1b 00 20 00 00 00 00 00 01');
    expect(await page.inputValue('#command')).not.toMatch(/bigints|pretty/);
    await page.selectOption('#to', 'json');
    await resultIs('9007199254740993');
    await page.click('#reset-options');
    await resultHas('"roles": [\n');
  });

  it('cuts a cycle on advice, and compresses the result', async () => {
    await open();
    await resultHas('user_id');
    await page.fill('#text', '04085b064000');
    await page.getByRole('button', { name: 'Set cycles to ref' }).click();
    await resultHas('"$ref": ""');
    await page.selectOption('#option-compress', 'gzip');
    await resultHas('1f 8b');
    const shown = Buffer.from((await page.inputValue('#result')).replace(/\s/g, ''), 'hex');
    expect(JSON.parse(`${gunzipSync(shown)}`)).toEqual([{ $ref: '' }]);
  });

  it('follows advice by keyboard, and leaves the focus on the control that changed', async () => {
    await open();
    await resultHas('user_id');
    const follow = async (label) => {
      await page.getByRole('button', { name: label }).press('Enter');
      return page.evaluate(() => document.activeElement.id);
    };
    await page.fill('#option-indent', '1');
    await page.fill('#text', '[1, /* two */ 2]');
    expect(await follow('Set dialect to jsonc')).toBe('option-dialect');
    await resultIs('[\n 1,\n 2\n]');
    await page.fill('#text', 'name: Ada');
    expect(await follow('Read as yaml')).toBe('from');
    await resultHas('"name": "Ada"');
    await page.selectOption('#from', 'msgpack');
    await page.selectOption('#encoding', 'hex');
    await page.fill('#text', '01 02 03');
    expect(await follow('Turn on sequence')).toBe('option-sequence');
    await resultHas('3\n]');
    await page.uncheck('#option-sequence');
    await page.selectOption('#from', 'marshal');
    await page.check('#option-safe');
    // [A.new, B.new]
    await page.fill('#text', '0408 5b07 6f3a064100 6f3a064200');
    await follow('Set allow-class to A');
    expect(await follow('Set allow-class to B')).toBe('option-allow-class');
    await resultHas('"$class": "B"');
  });

  it('asks for a schema, takes a pasted one, and gives a command that carries it', async () => {
    await open();
    await resultHas('user_id');
    await page.selectOption('#from', 'unspoken');
    await page.selectOption('#encoding', 'hex');
    await page.fill('#text', '92a552696e676f1d');
    await page.click('text=Set schema…');
    await page.keyboard.insertText('{"properties": {\n"<img src=x> it\'s": true, "年": true');
    await textHas('#problem', 'The schema is not JSON');
    await page.keyboard.insertText('}}');
    await resultHas('"年": 29');
    await textHas('#tree', "<img src=x> it's");
    expect(shell(await page.inputValue('#command'))).toBe(await page.inputValue('#result'));
  });

  it('copies the result as hex or base64, also without the clipboard API', async () => {
    await open();
    const copy = async () => {
      await page.click('[aria-busy=false] #copy-result');
      await page.waitForSelector('#copy-result[data-outcome=Copied]');
      return page.evaluate(() => navigator.clipboard.readText());
    };
    await page.getByRole('button', { name: 'JSON', exact: true }).click();
    // The result is longer than the part that is shown.
    await page.fill('#text', JSON.stringify(['x'.repeat(5000)]));
    await resultHas('91 da 13 88');
    expect(await copy()).toBe(`91da1388${'78'.repeat(5000)}`);
    await page.fill('#text', '[1, 2]');
    await page.selectOption('#output', 'base64');
    await resultIs('kgEC');
    await page.evaluate(() => Object.assign(navigator.clipboard, { writeText: undefined }));
    await expect.poll(copy, SLOW).toBe('kgEC');
  });

  it('shows that it is busy, and offers no outdated result meanwhile', async () => {
    await open();
    await resultHas('user_id');
    const held = new Promise<Route>((resolve) => page.route('**/convert?*', resolve, { times: 1 }));
    await page.fill('#text', '[true]');
    await page.waitForSelector('text=Converting…');
    await page.click('#copy-result');
    expect(await page.getAttribute('#copy-result', 'data-outcome')).toBe(null);
    await (await held).continue();
    await resultHas('true');
    expect(await page.isVisible('text=Converting…')).toBe(false);
  });

  it('links the tree and the bytes, by keyboard and by mouse', async () => {
    await open();
    await resultHas('user_id');
    await page.fill('#text', '82 a161 92 01 cd0100 a162 c3');
    await textHas('#reason', 'msgpack, 11 B');
    await page.focus('#copy');
    for (const key of ['Tab', 'ArrowDown', 'ArrowRight', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
    expect(await selectedBytes()).toBe('cd0100');
    await page.click('.byte[data-at="10"]');
    expect(await page.textContent('[aria-selected=true]')).toContain('bbooleantrue');
  });

  it('shows a fault, and everything before it', async () => {
    await open();
    await resultHas('user_id');
    await page.fill('#text', '{"a": [1, 2,]}');
    await textHas('#problem', 'trailing comma');
    await textHas('#tree', 'incomplete');
    expect(await page.locator('.byte.at-fault').count()).toBe(1);
  });

  it('keeps payload text as text, in the page and in a shell', async () => {
    await open();
    await resultHas('user_id');
    const text = `<img src=x onerror=alert(1)> it's $(echo no) \`no\` "!`;
    await page.fill('#text', JSON.stringify({ [text]: text }, null, 1));
    await textHas('#tree', '<img src=x');
    await resultHas('<img src=x');
    expect(await page.locator('main img').count()).toBe(0);
    const printed = shell(await page.inputValue('#command'));
    expect([printed, JSON.parse(printed)]).toEqual([await page.inputValue('#result'), { [text]: text }]);
  });

  it('takes a dropped 5 MB file on a phone, and downloads the result', async () => {
    await open(base, { viewport: { width: 375, height: 700 }, colorScheme: 'dark' });
    await resultHas('user_id');
    await page.evaluate(() => {
      const records = Array.from({ length: 130_000 }, (_, id) => ({ id, name: `record number ${id}` }));
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([JSON.stringify(records)], 'big.json'));
      document.dispatchEvent(new DragEvent('drop', { dataTransfer }));
    });
    await textHas('#reason', 'json, 5,');
    await page.locator('#hex').evaluate((view) => view.scrollTo(0, view.scrollHeight));
    await textHas('#hex', '}]');
    expect(await page.locator('body *').count()).toBeLessThan(2000);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    await textHas('#summary', 'are shown');
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toHaveLength(130_000);
  });

  it('works under /_polywire/, and asks for the token', async () => {
    await open(`${await serve('--upstream', base, '--token', 'secret')}/_polywire`);
    await page.fill('#token', 'secret');
    await page.keyboard.press('Enter');
    await resultHas('user_id');
    expect(await page.inputValue('#command')).toMatch(/\/_polywire\/convert.*Bearer \$POLYWIRE_TOKEN/);
  });

  it('can be turned off', async () => {
    expect((await open(await serve('--no-playground'))).status()).toBe(404);
  });
});
