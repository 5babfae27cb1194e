export { valueArea } from './area';
export { beginKeys } from './known-keys';
export { prepareSlots } from './prepare';
export { storeWaitingTexts } from './to-utf8';
