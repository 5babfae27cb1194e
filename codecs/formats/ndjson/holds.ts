// Each line is plain JSON, so NDJSON holds exactly what JSON holds.
export { holds } from '../json/holds.js';
