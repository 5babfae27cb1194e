// What a test needs from outside the project: a peer such as Ruby, or a file in ../shared. Each is described by an
// object whose `missing` is the reason why it cannot be used, or undefined if it can.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The first command that can run `probe`. Under REQUIRE_PEERS a missing peer fails the test file. */
function findPeer(name, commands, probe) {
  const command = commands.find((candidate) => spawnSync(candidate, probe, { stdio: 'ignore' }).status === 0);
  if (command !== undefined) return { command };
  const missing = `${name} is not installed`;
  if (process.env.REQUIRE_PEERS) throw new Error(`${missing}, and REQUIRE_PEERS is set`);
  return { missing };
}

const withLibraries = (name, libraries) => (libraries.length === 0 ? name : `${name} with ${libraries.join(' and ')}`);

export const rubyPeer = (...gems) =>
  findPeer(withLibraries('Ruby', gems), ['ruby', '/usr/bin/ruby'], [...gems.map((gem) => `-r${gem}`), '-e', '']);

export const pythonPeer = (...modules) =>
  findPeer(withLibraries('Python', modules), ['/usr/bin/python3', 'python3'], ['-c', `import ${['sys', ...modules]}`]);

/** `aliases` are other names for the same program. */
export const programPeer = (name, { aliases = [], probe = ['--version'] } = {}) =>
  findPeer(name, [name, ...aliases], probe);

/** Public corpora and conformance suites lie beside the project, or nowhere. */
export const sharedPath = (name) => fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));

/** The project must pass its tests without ../shared, so REQUIRE_PEERS does not apply to it. */
export const sharedFile = (name) => (existsSync(sharedPath(name)) ? {} : { missing: `../shared/${name} is absent` });

/** Options for `describe` or `it` that skip it. skip-reporter.ts prints the reason. */
export const skipBecause = (reason) => ({ skip: true, meta: { skipReason: reason } });

/** Options for `describe` or `it` that skip it if something is missing: `it('name', needs(ruby), () => {})`. */
export function needs(...requirements) {
  const reasons = requirements.flatMap(({ missing }) => missing ?? []);
  return reasons.length === 0 ? {} : skipBecause(reasons.join('; '));
}
