import type { OptionTable } from '../../core/format/option-spec.js';

export interface WsbpsOptions {
  /**
   * Read a wsbps packet as `{ packet, id, fields }`, where `packet` is the name of its schema. Default: false, for the
   * fields alone.
   * @example decode('wsbps', message, { schemas, envelope: true }) // { packet: 'Join', id: 2, fields: { … } }
   */
  envelope?: boolean;
}

export const options: OptionTable<WsbpsOptions> = {
  envelope: {
    hasCommonName: true,
    type: 'boolean',
    side: 'read',
    documentSpecific: true,
    description: 'Read a packet as its name, its id and its fields',
    details: 'See [schemas](schemas.md#wsbps)',
  },
};
