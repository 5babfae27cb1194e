import type { Engine, Options } from '../../codecs/index.js';
import type { Keywords } from './schema-keywords.js';

/** Returns the options that bind a format to one of a route's schemas. `shared` has the app's schemas by `$id`. */
export function schemaBinding(schema: Keywords | undefined, shared: Keywords, engine: Engine): Options {
  const own = (engine.defaults.schemas ?? []).filter((one) => !Object.hasOwn(shared, (one as { $id: string }).$id));
  return { schema, schemas: [...(Object.values(shared) as object[]), ...own] };
}
