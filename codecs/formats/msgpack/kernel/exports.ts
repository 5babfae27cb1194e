export { msgpackRead, msgpackReadLeaves } from './read';
export { msgpackWrite } from './write';
