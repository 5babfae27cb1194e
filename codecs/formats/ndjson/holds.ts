export { holds } from '../json/holds.js';
