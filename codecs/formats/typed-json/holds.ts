import type { Holds } from '../../core/format/holds.js';
import { Feature } from '../../core/tape/layout.js';

/** Typed JSON holds everything on the tape, and keeps Ruby's value classes as the objects that Ruby dumps. */
export const holds: Holds = { features: Feature.ALL, rubyValues: 'keep' };
