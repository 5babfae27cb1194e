// The image's health check: exits 0 if the server that the POLYWIRE_ variables describe answers its liveness probe.
import { get } from 'node:http';

const TIMEOUT_MILLISECONDS = 2000;
const LOOPBACK_OF = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const { POLYWIRE_HOST, POLYWIRE_PORT, POLYWIRE_SOCKET, POLYWIRE_UPSTREAM } = process.env;
const host = LOOPBACK_OF[POLYWIRE_HOST] ?? (POLYWIRE_HOST || '127.0.0.1');
const address = POLYWIRE_SOCKET ? { socketPath: POLYWIRE_SOCKET } : { host, port: Number(POLYWIRE_PORT) || 8080 };
// An upstream given as a flag cannot be seen from here, hence the second try.
const paths = POLYWIRE_UPSTREAM ? ['/_polywire/healthz'] : ['/healthz', '/_polywire/healthz'];

/**
 * @param {string} path
 * @returns {Promise<number | string | undefined>} the status, or why there is none
 */
function probe(path) {
  return new Promise((resolve) => {
    const options = { ...address, path, agent: false, signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS) };
    get(options, (reply) => resolve(reply.resume().statusCode)).on('error', (error) => resolve(error.message));
  });
}

for (const path of paths) {
  const outcome = await probe(path);
  console.log(`GET ${path}: ${outcome}`);
  if (outcome === 200) process.exit(0);
}
process.exit(1);
