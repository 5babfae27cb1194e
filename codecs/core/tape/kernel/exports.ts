export { scanKeys, scanMapKeys } from './keys';
export { losesDigits } from './numbers/parse-float';
export { isUtf8 } from './utf8';

/** The first address after the kernels' static memory. */
export function firstFreeAddress(): usize {
  return __heap_base;
}
