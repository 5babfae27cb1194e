import { loadCatalog } from './api.js';
import { Controller } from './controller.js';
import { byId } from './dom.js';
import { showFailure } from './problem-view.js';

const token = byId<HTMLInputElement>('token');
let controller: Controller | undefined;

/** A server that wants a token describes itself only once it has one. */
async function start(): Promise<void> {
  try {
    const catalog = await loadCatalog(token.value);
    controller ??= new Controller(catalog, token);
  } catch (error) {
    if (controller === undefined) showFailure(error);
  }
}

token.addEventListener('change', () => (controller === undefined ? start() : controller.refresh()));
await start();
