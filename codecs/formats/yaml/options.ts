import { type LimitSpec, MIB } from '../../core/base/limits.js';

/** YAML is far slower than the other formats, so it has a lower limit. */
export const sizeLimit: LimitSpec<'maxYamlBody'> = {
  name: 'maxYamlBody',
  default: MIB,
  unit: 'bytes',
  description: 'The largest YAML input or output',
  code: 'body-too-large',
  message: 'The YAML document is larger than',
};
