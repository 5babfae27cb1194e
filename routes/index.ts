import { convert } from './convert.js';
import { convertSocket } from './convert-socket.js';
import { convertStream } from './convert-stream.js';
import { formats } from './formats.js';
import { healthz } from './healthz.js';
import { inspect } from './inspect.js';
import { metrics } from './metrics.js';
import { openapi } from './openapi.js';
import { readyz } from './readyz.js';
import { schemas } from './schemas.js';
import type { Endpoint } from './service.js';

/** Every endpoint but the playground's, which can be turned off. */
export const API: readonly Endpoint[] = [
  convert,
  convertStream,
  convertSocket,
  inspect,
  formats,
  schemas,
  healthz,
  readyz,
  metrics,
  openapi,
];
