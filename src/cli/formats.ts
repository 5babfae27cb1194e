import type { Command } from 'commander';
import { REGISTRY } from '../../codecs/index.js';
import { columns } from './terminal.js';

export function addFormatsCommand(program: Command): void {
  program
    .command('formats')
    .description('List the formats, with their media types and file extensions')
    .action(() => {
      const rows = REGISTRY.formats.map((format) => [
        format.name,
        format.mediaTypes[0],
        format.extensions.join(' '),
        format.description,
      ]);
      process.stdout.write(`${columns([['NAME', 'MEDIA TYPE', 'EXTENSIONS', 'HOLDS'], ...rows]).join('\n')}\n`);
    });
}
