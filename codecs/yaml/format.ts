import { PolywireError } from '../errors.js';
import type { Format } from '../format.js';

function notBuilt(): never {
  throw new PolywireError('unsupported-media-type', 'The format yaml is not built yet');
}

export const yaml: Format = {
  name: 'yaml',
  description: 'YAML 1.2',
  mediaTypes: ['application/yaml', 'application/x-yaml', 'text/yaml'],
  extensions: ['.yaml', '.yml'],
  holds: { features: 0 },
  text: true,
  sizeLimit: 'maxYamlBody',
  read: notBuilt,
  write: notBuilt,
};
