export { readJson } from './read';
export { writeJson, writePrettyJson } from './write';
