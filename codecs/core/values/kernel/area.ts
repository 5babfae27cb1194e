import { Area } from '../wire';

export const AREA = memory.data(Area.END, 16);

export function valueArea(): usize {
  return AREA;
}
