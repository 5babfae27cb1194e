import { loadCatalog } from './api.js';
import { byId } from './dom.js';
import { showFailure } from './problem-view.js';
import { Session } from './session.js';

const token = byId<HTMLInputElement>('token');
let session: Session | undefined;

/** A server that wants a token describes itself only once it has one. */
async function start(): Promise<void> {
  try {
    const catalog = await loadCatalog(token.value);
    session ??= new Session(catalog, token);
  } catch (error) {
    if (session === undefined) showFailure(error);
  }
}

token.addEventListener('change', () => (session === undefined ? start() : session.refresh()));
await start();
