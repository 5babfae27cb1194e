export { devgridPutHeader, devgridWritePlain, devgridWriteString } from './write';
