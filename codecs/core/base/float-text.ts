/** A float as plain JSON writes it: the shortest text that reads back the same, with `.0` on a whole number. */
export function floatText(value: number): string {
  return Object.is(value, -0) ? '-0.0' : String(value).replace(/^-?\d+$/, '$&.0');
}
