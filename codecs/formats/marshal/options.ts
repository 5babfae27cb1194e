import type { OptionTable } from '../../core/format/option-spec.js';

export interface MarshalOptions {
  /**
   * Read the value inside a Rails cache entry. It implies the source format `marshal`. Default: read a plain dump.
   * @example decode('marshal', await redis.getBuffer('views/home'), { unwrap: 'rails-cache' })
   */
  unwrap?: 'rails-cache';
}

export const options: OptionTable<MarshalOptions> = {
  unwrap: {
    type: 'choice',
    values: ['rails-cache'],
    side: 'input',
    inStreams: 'refused',
    impliesSource: true,
    description: 'Read the value inside a Rails cache entry',
    details: 'See [Ruby](ruby.md)',
  },
};
