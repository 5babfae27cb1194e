import { expect, it } from 'vitest';
import { startServer } from '../src/server/harness.js';
import { hex } from '../support/index.js';

it('tells curl, and no other client, what -d does to a file', async () => {
  const server = await startServer();
  const detail = async (path, body, agent) => (await server.post(path, body, { 'user-agent': agent })).json().detail;
  try {
    expect(await detail('/convert', hex('04087b'), 'curl/8.5.0')).toMatch(/ends too early.*--data-binary.*at byte/);
    expect(await detail('/convert?from=ndjson', '{}{}', 'curl/8.5.0')).toContain('--data-binary');
    expect(await detail('/convert', '[1,]', 'curl/8.5.0')).not.toContain('curl');
    expect(await detail('/convert', hex('04087b'), 'Ruby')).not.toContain('curl');
  } finally {
    await server.stop();
  }
});
