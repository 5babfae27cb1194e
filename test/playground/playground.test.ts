import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { spawnServer } from '../src/server/harness.js';
import { needs, programPeer } from '../support/needs.js';

const program = programPeer(process.env.CHROMIUM ?? 'chromium', { aliases: ['chromium-browser', 'google-chrome'] });
const SLOW = { timeout: 30_000 };

describe('the playground in Chromium', needs(program), () => {
  const servers = [];
  let browser: Browser;
  let base: string;
  let page: Page;
  let complaints: string[];

  async function serve(...flags) {
    const { child, url } = await spawnServer(flags);
    servers.push(child);
    return url;
  }

  async function open(url = base, options = {}) {
    page = await browser.newPage(options);
    complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && complaints.push(message.text()));
    page.on('request', (request) => request.url().startsWith(new URL(url).origin) || complaints.push(request.url()));
    return page.goto(url);
  }

  const resultHas = (text) => expect.poll(() => page.inputValue('#result'), SLOW).toContain(text);
  const textHas = (selector, text) => expect.poll(() => page.textContent(selector), SLOW).toContain(text);
  const selectedBytes = async () => (await page.locator('.byte.in-value').allTextContents()).join('');

  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v "$0"', program.command]).toString().trim();
    [browser, base] = await Promise.all([chromium.launch({ executablePath }), serve()]);
  });
  afterEach(async () => {
    await page.close();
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
  });

  it('words advice in terms of its own controls, and the advice works', async () => {
    await open();
    await resultHas('user_id');
    await page.selectOption('#from', '');
    await page.fill('#text', 'name: Ada');
    await textHas('#problem', 'It looks like YAML. Choose yaml under “From”.');
    await page.selectOption('#from', 'yaml');
    await resultHas('"name": "Ada"');
    await page.selectOption('#from', 'msgpack');
    await page.fill('#text', '01 02 03');
    await textHas('#problem', 'For a sequence of values, add &sequence=true to the URL in the curl command.');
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
    const printed = execFileSync('sh', ['-c', await page.inputValue('#command')]).toString();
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
