// Converts between Ruby's field names and property names, in which a prefix replaces the `@` of an instance variable.

/** Marks a name without an `@` in Ruby (such as a Range's `begin`) if it could be mistaken for an instance variable. */
const BARE = ':';

export function propertyName(field: string, prefix: string): string {
  if (field.startsWith('@')) return prefix + field.slice(1);
  return field.startsWith(prefix) || field.startsWith(BARE) ? BARE + field : field;
}

export function fieldName(property: string, prefix: string): string {
  if (property.startsWith(BARE) && !prefix.startsWith(BARE)) return property.slice(1);
  return property.startsWith(prefix) && !property.startsWith('@') ? `@${property.slice(prefix.length)}` : property;
}
