// The one list of the server's settings. Each is a flag and an environment variable. The command loads this file on
// every start, so it must not import the rest of the server.
import { kebabCase, type LimitSpec, type Limits, MIB, OPTIONS } from '../../codecs/index.js';
import * as kinds from './setting-kinds.js';

export interface Setting<Value = unknown> {
  readonly kind: kinds.Kind<Value>;
  readonly description: string;
  /** The default, as it would be written on the command line. */
  readonly default?: string;
}

export type FileOptionName = 'tlpack' | 'ebjs';

export const LIMIT_NAMES = OPTIONS.limits.map(({ name }) => name as keyof Limits);

function limitSetting({ unit, description, default: value }: LimitSpec): Required<Setting<number>> {
  if (unit !== 'bytes') return { kind: kinds.integer(1), description, default: String(value) };
  return { kind: kinds.size, description, default: value % MIB === 0 ? `${value / MIB}MiB` : String(value) };
}

const LIMIT_SETTINGS = Object.fromEntries(OPTIONS.limits.map((limit) => [limit.name, limitSetting(limit)])) as Record<
  keyof Limits,
  Required<Setting<number>>
>;

/** The options whose values the server and the command read from a JSON file, such as a format's declarations. */
export const FILE_OPTION_NAMES = OPTIONS.fileOptions.map(({ name }) => name as FileOptionName);

const FILE_SETTINGS = Object.fromEntries(
  OPTIONS.fileOptions.map(({ name, description }) => [name, { kind: kinds.text('file'), description }]),
) as Record<FileOptionName, Omit<Setting<string>, 'default'>>;

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

export const SETTINGS = {
  port: { kind: kinds.integer(0, 65535), default: '8080', description: 'The port to listen on; 0 takes a free one' },
  host: { kind: kinds.text('address'), default: '127.0.0.1', description: 'The address to listen on' },
  socket: { kind: kinds.text('path'), description: 'Listen on this Unix socket instead of a port' },
  token: { kind: kinds.token, description: 'The bearer token that our own endpoints ask for' },
  schemas: { kind: kinds.text('dir'), description: 'A folder of JSON Schema files' },
  dictionaries: { kind: kinds.text('dir'), description: 'A folder of word lists, each a JSON array of strings' },
  ...FILE_SETTINGS,
  playground: { kind: kinds.toggle, default: 'true', description: 'Serve the playground' },
  logLevel: { kind: kinds.choice('level', LOG_LEVELS), default: 'info', description: LOG_LEVELS.join(', ') },
  accessLog: { kind: kinds.toggle, default: 'false', description: 'Log every request, not only those that fail' },

  upstream: { kind: kinds.httpUrl, description: 'Proxy to this service; our endpoints move under /_polywire/' },
  upstreamFormat: { kind: kinds.text('format'), default: 'json', description: 'The format that the upstream speaks' },
  upstreamTimeout: { kind: kinds.duration(1), default: '30s', description: 'How long the upstream may be silent' },
  allowClass: { kind: kinds.list('names'), description: 'Ruby classes that may reach a Marshal upstream' },

  workers: { kind: kinds.integer(1, 256), default: '1', description: 'Server processes that share the port' },
  threads: { kind: kinds.integer(1, 256), description: 'Large conversions that a process runs at once' },
  maxInFlight: { kind: kinds.size, description: 'Bytes of bodies and replies that a process holds at once' },
  requestTimeout: { kind: kinds.duration(1), default: '30s', description: 'Time to send a request, or take a reply' },
  idleTimeout: { kind: kinds.duration(1), default: '72s', description: 'Silence that ends a connection or stream' },
  convertTimeout: { kind: kinds.duration(1), default: '60s', description: 'How long one conversion may run' },
  drainDelay: { kind: kinds.duration(0), default: '1s', description: 'How long to go on serving after SIGTERM' },
  shutdownTimeout: { kind: kinds.duration(0), default: '25s', description: 'How long to wait for requests after that' },

  ...LIMIT_SETTINGS,
} satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

/** The parsed command line: text, a list for a flag that may be repeated, or a boolean for a toggle. */
export type Flags = Partial<Record<SettingName, string | readonly string[] | boolean>>;

export function flagOf(name: string): string {
  return `--${kebabCase(name)}`;
}

export function variableOf(name: string): string {
  return `POLYWIRE_${kebabCase(name).replaceAll('-', '_').toUpperCase()}`;
}
