import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { generateItems } from '../../support/documents.js';
import { msgpackr } from '../../support/peers.js';
import { formatBytes, printTable } from '../../support/report.js';
import { after, MSGPACK_TYPE, send } from '../client.js';
import { FINDINGS, formatMebibytes, requirement, type Scenario, target } from '../scenario.js';

const TOTAL_BYTES = 1e9;
const BLOCK_BYTES = 1e6;
const MOST_MEMORY = 200 * 2 ** 20;
const HEADERS = { 'content-type': 'application/x-ndjson', accept: MSGPACK_TYPE };

/** How many times the reply holds `block`. Throws if it holds anything else. */
async function countBlocks(reply: IncomingMessage, block: Buffer): Promise<number> {
  let received = 0;
  for await (const chunk of reply as AsyncIterable<Buffer>) {
    for (let start = 0; start < chunk.length; ) {
      const at = received % block.length;
      const length = Math.min(chunk.length - start, block.length - at);
      if (chunk.compare(block, at, at + length, start, start + length) !== 0) {
        throw new Error(`The reply differs within ${length} bytes from offset ${received}`);
      }
      start += length;
      received += length;
    }
  }
  return received / block.length;
}

export const stream: Scenario = {
  /** At most: it ends when all is sent. */
  seconds: 120,
  async run(processes, seconds) {
    const server = await processes.polywire();
    const url = `${server.url}/convert/stream`;
    const items = generateItems('records', BLOCK_BYTES);
    const block = Buffer.from(`${items.join('\n')}\n`);
    const converted = Buffer.concat((await send({ url, method: 'POST', headers: HEADERS, body: block })).chunks);
    deepStrictEqual(msgpackr.unpackMultiple(converted), JSON.parse(`[${items}]`));

    let sent = 0;
    function* blocks(signal: AbortSignal): Generator<Buffer> {
      for (; sent * block.length < TOTAL_BYTES && !signal.aborted; sent++) yield block;
    }
    const start = performance.now();
    const outgoing = request(url, { method: 'POST', headers: HEADERS, agent: false, signal: after(seconds + 60) });
    const [received] = await Promise.all([
      once(outgoing, 'response').then(([reply]) => countBlocks(reply, converted)),
      pipeline(blocks(after(seconds)), outgoing),
    ]);
    const elapsed = (performance.now() - start) / 1000;
    const { peakRss } = await server.usage();

    const bytes = sent * block.length;
    const [recordsIn, recordsOut] = [sent, received].map((count) => (count * items.length).toLocaleString('en'));
    printTable('POST /convert/stream, NDJSON to MessagePack', FINDINGS, [
      ['sent', formatBytes(bytes), ...target(formatBytes(TOTAL_BYTES), bytes >= TOTAL_BYTES)],
      ['records back, each byte checked', recordsOut, ...requirement(recordsIn, received === sent)],
      ['speed', `${formatBytes(Math.round(bytes / elapsed))}/s`],
      ['peak memory', formatMebibytes(peakRss), ...target(`< ${formatMebibytes(MOST_MEMORY)}`, peakRss < MOST_MEMORY)],
    ]);
  },
};
