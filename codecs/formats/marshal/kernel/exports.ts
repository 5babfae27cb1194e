export { readMarshal } from './read';
export { resumeMarshal, writeMarshal } from './write';
