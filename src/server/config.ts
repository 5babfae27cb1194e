// Turns flags and environment variables into a validated configuration, or throws an error that names the setting.

import { availableParallelism } from 'node:os';
import { MIB, quote } from '../../codecs/index.js';
import { type Kind, token } from './setting-kinds.js';
import { type Flags, flagOf, SETTINGS, type Setting, type SettingName, variableOf } from './settings.js';

type ValueOf<Spec> = Spec extends { kind: Kind<infer Value> }
  ? Value | (Spec extends { default: string } ? never : undefined)
  : never;

/** Times are in milliseconds, sizes in bytes. */
export type Config = { readonly [Name in SettingName]: ValueOf<(typeof SETTINGS)[Name]> } & {
  readonly threads: number;
  readonly maxInFlight: number;
};

export type Environment = Readonly<Record<string, string | undefined>>;

/** An error in how the server was started. Its message is enough for the user, so no stack is printed. */
export class ConfigError extends Error {}

const DEFAULT_MAX_IN_FLIGHT = 256 * MIB;
const MAX_DEFAULT_THREADS = 4;
const PROXY_SETTINGS = ['upstreamFormat', 'upstreamTimeout', 'allowClass'] as const;

/** Kubernetes describes each Service in variables, so one named polywire sets POLYWIRE_PORT=tcp://10.0.0.1:8080. */
function isServiceLink(variable: string, value: string): boolean {
  return /_SERVICE_(HOST|PORT)|_PORT_\d/.test(variable) || (variable.endsWith('_PORT') && /^[a-z]+:\/\//.test(value));
}

/** Returns the text of a setting and the flag or variable that it came from, or undefined if it is not set. */
function settingText(name: SettingName, flags: Flags, env: Environment): { text: string; source: string } | undefined {
  if (flags[name] !== undefined) return { text: String(flags[name]), source: flagOf(name) };
  const source = variableOf(name);
  const text = env[source]?.trim();
  // An empty token is most likely a secret that failed to load, so it must not turn authentication off.
  if (text === undefined || (text === '' && name !== 'token') || isServiceLink(source, text)) return undefined;
  return { text, source };
}

function readSetting(name: SettingName, flags: Flags, env: Environment): unknown {
  const setting: Setting = SETTINGS[name];
  const { text, source } = settingText(name, flags, env) ?? { text: setting.default };
  if (text === undefined) return undefined;
  const value = setting.kind.parse(text);
  if (value !== undefined) return value;
  const isSecret = text !== '' && (setting.kind === token || text.includes('@'));
  throw new ConfigError(
    `Invalid value${isSecret ? '' : ` ${quote(text)}`} for ${source}. Expected ${setting.kind.expected}`,
  );
}

export function readConfig(flags: Flags, env: Environment): Config {
  const names = Object.keys(SETTINGS) as SettingName[];
  const read = Object.fromEntries(names.map((name) => [name, readSetting(name, flags, env)])) as Config;
  const spareCores = Math.floor((availableParallelism() - 1) / read.workers);
  const config: Config = {
    ...read,
    threads: read.threads ?? Math.min(Math.max(spareCores, 1), MAX_DEFAULT_THREADS),
    maxInFlight: read.maxInFlight ?? Math.max(DEFAULT_MAX_IN_FLIGHT, read.maxBody),
  };
  if (config.maxInFlight < config.maxBody) {
    throw new ConfigError(
      `--max-in-flight (${config.maxInFlight} bytes) must hold one body of --max-body (${config.maxBody} bytes). ` +
        'Raise the first or lower the second',
    );
  }
  const stray = PROXY_SETTINGS.find((name) => flags[name] !== undefined);
  if (stray !== undefined && config.upstream === undefined) throw new ConfigError(`${flagOf(stray)} needs --upstream`);
  return config;
}

/** Returns the variables that have our prefix but are not settings. They are most likely typos. */
export function unknownVariables(env: Environment): string[] {
  const known = new Set(Object.keys(SETTINGS).map(variableOf));
  return Object.keys(env).filter(
    (variable) =>
      variable.startsWith('POLYWIRE_') && !known.has(variable) && !isServiceLink(variable, env[variable] ?? ''),
  );
}
