export { devgridWritePlain } from './write';
