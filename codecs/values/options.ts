import type { Expectation } from '../options.js';

export interface ValueOptions {
  int64?: 'bigint' | 'long';
}

export const VALUE_OPTIONS: Record<keyof ValueOptions, Expectation> = { int64: ['bigint', 'long'] };
