export { msgpackRead, msgpackReadLeaves } from './read';
export { msgpackWrite } from './write';
export {
  msgpackPutArrayHeader,
  msgpackPutHeader,
  msgpackPutInteger,
  msgpackrWriteNode,
  msgpackrWriteStandard,
  msgpackWriteStandard,
  msgpackWriteString,
} from './write-dialect';
