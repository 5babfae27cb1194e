/** A JSON Schema, written by hand or by a builder such as TypeBox. docs/schemas.md lists the keywords that count. */
export type Schema = object;
