/** Every way in which a conversion can change a value. Names are stable; docs/losses.md lists them. */
export const LOSSES = {
  'undefined-to-null': 'undefined becomes null',
  'non-finite-to-string': 'NaN or an infinity becomes a string',
  'non-finite-to-null': 'NaN or an infinity becomes null',
  'float-to-integer': 'a whole float becomes an integer',
  'integer-to-float': 'an integer becomes a float of the same value',
  'float-precision': 'a float is rounded',
  'float-underflow': 'a number too small for a float becomes zero',
  'ambiguous-scalar': 'an unquoted value, such as 0644 or yes, that an older version of its format reads differently',
  'bytes-to-base64': 'bytes become a base64 string',
  'bytes-to-string': 'a string without an encoding becomes text',
  'string-to-bytes': 'text becomes bytes',
  'invalid-text-to-bytes': 'a string that is not valid in its encoding becomes bytes, or base64',
  'encoding-to-utf8': 'text in another encoding becomes UTF-8',
  'lone-surrogate': 'half a surrogate pair becomes U+FFFD',
  'symbol-to-string': 'a symbol becomes a string',
  'class-to-string': 'a reference to a class or module becomes its name',
  'time-to-string': 'a time becomes an RFC 3339 string',
  'time-offset-dropped': 'a time keeps its instant but loses its offset from UTC',
  'time-zone-dropped': 'a time loses the name of its zone',
  'time-precision': 'a time loses its finest digits',
  'invalid-date-to-null': 'an invalid JavaScript date becomes null',
  'date-to-string': 'a date becomes a string',
  'calendar-dropped': 'a date keeps its year, month and day but loses the calendar that they are in',
  'decimal-to-string': 'a decimal becomes a string',
  'rational-to-string': 'a rational becomes a string',
  'regexp-to-string': 'a regular expression becomes a string',
  'regexp-flags-dropped': 'a regular expression loses flags or state that the target lacks',
  'ethereum-to-string': 'an Ethereum address or bytes32 becomes a hexadecimal string',
  'set-to-array': 'a set becomes an array',
  'frozen-dropped': 'a tuple becomes an array, or a frozen set a set',
  'typed-array-to-array': 'a typed array becomes an array of numbers',
  'object-to-map': 'an object, struct or error becomes a map with "$class"',
  'extension-to-map': 'a MessagePack extension becomes a map with "$ext"',
  'tag-to-map': 'a tagged value becomes a map with "$tag"',
  'tag-interpreted': 'a tagged value will read back as what its tag means in the target, such as a time',
  'simple-to-map': 'a CBOR simple value becomes a map with "$simple"',
  'class-dropped': 'a value loses its class and keeps its content',
  'module-dropped': 'a value loses a module that extended it',
  'variables-dropped': 'a value loses its instance variables',
  'variable-renamed': 'a field without @ will read back as an instance variable, as it starts with instanceVarPrefix',
  'default-dropped': 'a hash loses its default value',
  'key-to-string': 'a map key becomes its text',
  'key-order': 'the entries of a map change their order',
  'duplicate-key': 'of repeated keys, only the last value is kept',
  'duplicate-member': 'a repeated member of a set is kept once',
  'shared-to-copy': 'a value that stood in several places becomes separate copies',
  'cycle-cut': 'a value inside itself becomes a map with "$ref"',
  'property-dropped': 'a property is left out because the schema or the target has no place for it',
  'absent-to-null': 'an absent property becomes null',
} as const;

export type LossName = keyof typeof LOSSES;

/** How often each loss occurred, in order of first occurrence. Empty when the conversion is exact. */
export type Losses = Partial<Record<LossName, number>>;

/** The counts of both, added by name. */
export function addLosses(first: Losses, second: Losses): Losses {
  const sum = { ...first };
  for (const name of Object.keys(second) as LossName[]) sum[name] = (first[name] ?? 0) + (second[name] ?? 0);
  return sum;
}

/** Losses as one line: `symbol-to-string=3, time-to-string=1`. Empty when there is no loss. */
export function formatLosses(losses: Losses): string {
  let text = '';
  for (const name in losses) text += `${text === '' ? '' : ', '}${name}=${losses[name as LossName]}`;
  return text;
}
