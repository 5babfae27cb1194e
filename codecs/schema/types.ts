/** A JSON Schema. */
export type Schema = object;
