export { backpackWrite } from './write';
