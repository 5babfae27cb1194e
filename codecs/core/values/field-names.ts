// Ruby's field names as property names: a prefix stands for the `@` of an instance variable.

/** Marks a name that has no `@` in Ruby (a Range's `begin`) where it could be taken for one that has. */
const BARE = ':';

export function propertyName(field: string, prefix: string): string {
  if (field.startsWith('@')) return prefix + field.slice(1);
  return field.startsWith(prefix) || field.startsWith(BARE) ? BARE + field : field;
}

export function fieldName(property: string, prefix: string): string {
  if (property.startsWith(BARE) && !prefix.startsWith(BARE)) return property.slice(1);
  return property.startsWith(prefix) && !property.startsWith('@') ? `@${property.slice(prefix.length)}` : property;
}
