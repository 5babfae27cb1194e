/**
 * The constructors, indexed by ElementType. The tape is little-endian, as is every platform on which Node's typed
 * arrays are fast.
 */
export const TYPED_ARRAYS = [
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;

export type TypedArray = InstanceType<(typeof TYPED_ARRAYS)[number]>;

/** Returns a typed array over a copy of the bytes. */
export function typedArrayFrom(elementType: number, bytes: Uint8Array): TypedArray {
  return new TYPED_ARRAYS[elementType](new Uint8Array(bytes).buffer);
}
