// What Node's decoders lack, or map otherwise than Ruby does.

/** The characters from the byte 80 on. Ruby on Windows labels console, environment and time zone text with these. */
const IBM_437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0';
const IBM_850 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
  '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0';
/** Some Node releases decode 80 to 9f as Latin-1. */
export const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const CODE_PAGES: ReadonlyMap<string, string> = new Map([
  ['ibm437', IBM_437],
  ['cp437', IBM_437],
  ['ibm850', IBM_850],
  ['cp850', IBM_850],
]);

/** What Node gives, and what stands at the same place instead. */
export type Corrections = readonly [given: string, meant: string];

/** Node has Microsoft's reading of seven signs, among them the wave dash; these two names mean the JIS standard's. */
const JIS: Corrections = ['\u2015\uff5e\u2225\uff0d\uffe0\uffe1\uffe2', '\u2014\u301c\u2016\u2212\xa2\xa3\xac'];

/** Ruby's Macintosh encodings are from before the euro. */
export const CORRECTIONS: ReadonlyMap<string, Corrections> = new Map([
  // Newer releases of Node read it as KOI8-RU.
  ['koi8-u', ['ўЎ', '╝╬']],
  ['shift_jis', JIS],
  ['euc-jp', JIS],
  ['macroman', ['\u03a9€', '\u2126¤']],
  ['maccyrillic', ['Ґґ€', '¢∂¤']],
]);
