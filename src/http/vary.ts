// https://www.rfc-editor.org/rfc/rfc9110#section-12.5.5

/** Returns the value of a Vary header with `field` added, unless it is already covered. */
export function mergeVary(current: string | number | readonly string[] | undefined, field = 'Accept'): string {
  if (current === undefined) return field;
  const text = Array.isArray(current) ? current.join(', ') : String(current);
  if (text.trim() === '') return field;
  const fields = text.split(',').map((name) => name.trim().toLowerCase());
  return fields.includes('*') || fields.includes(field.toLowerCase()) ? text : `${text}, ${field}`;
}
