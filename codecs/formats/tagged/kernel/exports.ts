export { readTagged } from './read';
export { writeTagged } from './write';
