// Classes that represent Ruby's values as data. A class name is only text: it is never looked up or instantiated.
import { asBuffer } from '../base/bytes.js';
import type { EncodedString } from './classes.js';

/**
 * A Ruby symbol. There is one instance for each name, so it works with `===` and as the key of a Map.
 * @example encode('marshal', { state: RubySymbol.for('active') }) // {"state"=>:active}
 */
export class RubySymbol {
  // `Symbol.for` never frees a name, so input could fill the heap with symbols. This table uses weak references
  // instead.
  static readonly #interned = new Map<string, WeakRef<RubySymbol>>();
  static readonly #finalizer = new FinalizationRegistry<string>((name) => {
    if (RubySymbol.#interned.get(name)?.deref() === undefined) RubySymbol.#interned.delete(name);
  });

  private constructor(readonly name: string) {}

  static for(name: string): RubySymbol {
    let symbol = RubySymbol.#interned.get(name)?.deref();
    if (symbol === undefined) {
      symbol = new RubySymbol(name);
      RubySymbol.#interned.set(name, new WeakRef(symbol));
      RubySymbol.#finalizer.register(symbol, name);
    }
    return symbol;
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }
}

abstract class RubyRecord {
  constructor(
    public className: string,
    public fields: Record<string, unknown> = {},
  ) {}

  toJSON(): object {
    const fields = Object.entries(this.fields).map(([name, value]) => [name.replace(/^@/, ''), value]);
    return Object.fromEntries([['$class', this.className], ...fields]);
  }
}

/**
 * A Ruby object: the name of its class, and its instance variables.
 * @example encode('json', new RubyObject('User', { '@name': 'Ada' })) // {"$class":"User","name":"Ada"}
 */
export class RubyObject extends RubyRecord {}

/**
 * A Ruby Struct or Data: the name of its class, and its members.
 * @example encode('json', new RubyStruct('Point', { x: 1, y: 2 })) // {"$class":"Point","x":1,"y":2}
 */
export class RubyStruct extends RubyRecord {}

/**
 * A Ruby object that dumps itself as another value, with `marshal_dump` or `_dump_data`.
 * @example encode('json', new RubyDump('Money', [1999, 'EUR'])) // {"$class":"Money","$value":[1999,"EUR"]}
 */
export class RubyDump {
  constructor(
    public className: string,
    public value: unknown,
    readonly method: 'marshal_dump' | '_dump_data' = 'marshal_dump',
  ) {}

  toJSON(): object {
    return { $class: this.className, $value: this.value };
  }
}

/**
 * A Ruby object that dumps itself as a string, with `_dump`. The payload is bytes unless it has an encoding.
 * @example encode('json', new RubyBytes('Color', Buffer.of(255, 0, 0))) // {"$class":"Color","$bytes":"/wAA"}
 */
export class RubyBytes {
  constructor(
    readonly className: string,
    readonly payload: Uint8Array | string | EncodedString,
  ) {}

  get bytes(): Buffer {
    const { payload } = this;
    if (typeof payload === 'string') return Buffer.from(payload);
    return asBuffer('encoding' in payload ? payload.bytes : payload);
  }

  toJSON(): object {
    return { $class: this.className, $bytes: this.bytes.toString('base64') };
  }
}

/**
 * A reference to a Ruby class or module. The kind 'either' is for Marshal's old form, which does not say which.
 * @example encode('marshal', new RubyClass('Comparable', 'module'))
 */
export class RubyClass {
  constructor(
    readonly name: string,
    readonly kind: 'class' | 'module' | 'either' = 'class',
  ) {}

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }
}

/** What Ruby can attach to a value: instance variables, a module that extends it, a subclass, or a hash's default. */
export type RubyAnnotation =
  { variables: Record<string, unknown> } | { module: string } | { subclass: string } | { default: unknown };

/**
 * A string, array, hash or regexp with one RubyAnnotation. Several annotations nest, outermost first, in the order in
 * which RubyAnnotation lists them. `decode` returns one only with `exact`.
 * @example encode('marshal', new RubyAnnotated({}, { default: 0 })) // Hash.new(0)
 */
export class RubyAnnotated {
  constructor(
    public value: unknown,
    public annotation: RubyAnnotation,
  ) {}

  toJSON(): unknown {
    const value = this.value as { toJSON?: unknown } | null | undefined;
    return typeof value?.toJSON === 'function' ? value.toJSON() : value;
  }
}
