// Character tables that Node's decoders lack, or that they map differently from Ruby.

/**
 * The characters for bytes 0x80 and up. Ruby on Windows uses these code pages for console, environment and time zone
 * text.
 */
const IBM_437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0';
const IBM_850 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
  '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0';
/** The characters for bytes 0x80 to 0x9f, which some Node releases wrongly decode as Latin-1. */
export const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const CODE_PAGES: ReadonlyMap<string, string> = new Map([
  ['ibm437', IBM_437],
  ['cp437', IBM_437],
  ['ibm850', IBM_850],
  ['cp850', IBM_850],
]);

/** The characters that Node decodes wrongly and, at the same positions, the characters to replace them with. */
export type Corrections = readonly [actual: string, expected: string];

/**
 * Node uses Microsoft's mapping for seven characters, such as the wave dash. Ruby's Shift_JIS and EUC-JP use the JIS
 * one.
 */
const JIS: Corrections = ['\u2015\uff5e\u2225\uff0d\uffe0\uffe1\uffe2', '\u2014\u301c\u2016\u2212\xa2\xa3\xac'];

/** Corrections by encoding name. Ruby's Macintosh encodings predate the euro sign. */
export const CORRECTIONS: ReadonlyMap<string, Corrections> = new Map([
  // Newer releases of Node read it as KOI8-RU.
  ['koi8-u', ['ўЎ', '╝╬']],
  ['shift_jis', JIS],
  ['euc-jp', JIS],
  ['macroman', ['\u03a9€', '\u2126¤']],
  ['maccyrillic', ['Ґґ€', '¢∂¤']],
]);
