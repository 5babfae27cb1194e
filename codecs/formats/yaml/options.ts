import { type LimitSpec, MIB } from '../../core/base/limits.js';

/** The parser keeps all of a document's events on the JavaScript heap, so YAML has a lower limit than other formats. */
export const sizeLimit: LimitSpec<'maxYamlBody'> = {
  name: 'maxYamlBody',
  default: 8 * MIB,
  unit: 'bytes',
  description: 'The largest YAML input',
  code: 'body-too-large',
  message: 'The YAML document is larger than',
};

/** The parser recurses, so this limit applies even if `maxDepth` is higher. Nothing deeper is written, either. */
export const MAX_YAML_DEPTH = 1000;
