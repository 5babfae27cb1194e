// Real Ruby with ActiveSupport. Give a test that uses it the options `needs(ruby)`.
import { fileURLToPath } from 'node:url';
import { hex, run } from '../../support/index.js';
import { rubyPeer } from '../../support/needs.js';

export const ruby = rubyPeer('active_support');

const generator = fileURLToPath(new URL('generator.rb', import.meta.url));

/** Runs a script with prelude.rb and generator.rb loaded, and gives its lines. It finds `dumps` in `inputs`. */
export function rubyLines(script, dumps = []) {
  const input = dumps.map((dump) => `${dump.toString('hex')}\n`).join('');
  return run(ruby, ['-W0', '-r', generator, '-e', script], input).toString().split('\n').slice(0, -1);
}

/** The dump of each Ruby expression. */
export const rubyDumps = (expressions) =>
  rubyLines(expressions.map((code) => `emit_dump((${code}))`).join('\n')).map(hex);

/** Dumps of arbitrary object graphs. `method` may name another public method of the generator, such as `plain`. */
export const generatedDumps = (seed, count, method = 'graph') =>
  rubyLines(`made = Generator.new(${seed}); ${count}.times { emit_dump(made.${method}) }`).map(hex);
