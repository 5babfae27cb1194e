export { soliditypackWrite } from './write';
