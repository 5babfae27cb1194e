/** Formats a float for plain JSON: the shortest text that round-trips, with `.0` after a whole number. */
export function floatText(value: number): string {
  return Object.is(value, -0) ? '-0.0' : String(value).replace(/^-?\d+$/, '$&.0');
}
