export { msgpackRead } from './read';
export { msgpackWrite } from './write';
