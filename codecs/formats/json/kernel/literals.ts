// Short texts as little-endian words, so that one instruction compares or stores them.

export const NULL_WORD: u32 = 0x6c6c756e;
export const TRUE_WORD: u32 = 0x65757274;
/** Five bytes. */
export const FALSE_WORD: u64 = 0x65736c6166;
/** `: ` */
export const COLON_SPACE: u16 = 0x203a;
/** `\u` */
export const UNICODE_ESCAPE: u16 = 0x755c;
