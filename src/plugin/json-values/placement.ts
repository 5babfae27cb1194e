// Puts the plugin's hooks at the edge of a route. Fastify runs a route's own hooks after those of its scopes, so only
// the route's own lists can end with ours.
import type { FastifyInstance, onSendHookHandler, preParsingHookHandler, RouteOptions } from 'fastify';

export interface EdgeHooks {
  /** Runs before each of the route's own `preParsing` hooks, any of which may decompress the body. */
  readonly beforePreParsing: preParsingHookHandler;
  readonly lastPreParsing: preParsingHookHandler;
  readonly lastOnSend: onSendHookHandler;
}

const HAS_EDGE_HOOKS = Symbol('polywire.hasEdgeHooks');
/** Fastify reads no body for these. */
export const BODYLESS_METHODS: readonly string[] = ['GET', 'HEAD', 'TRACE'];

export function hasEdgeHooks(config: object): boolean {
  return HAS_EDGE_HOOKS in config;
}

/**
 * True for the hooks that must get the converted bytes: that of @fastify/compress, and the one with which Fastify
 * measures and drops the body of a HEAD reply. Neither is exported. If one is not recognised, we run after it, and the
 * reply is still right: it is not compressed, or has no Content-Length.
 */
function isTransportHook(hook: { name: string }): boolean {
  if (hook.name === 'headRouteOnSendHandler') return true;
  return hook.name === 'onSend' && /x-no-compression.*onUnsupportedEncoding/s.test(String(hook));
}

function listOf<Hook>(hooks: Hook | Hook[] | undefined): Hook[] {
  return [hooks ?? []].flat() as Hook[];
}

/** Call this from `onRoute`. The lists are copied, because an app may share one among routes. */
export function addEdgeHooks(scope: FastifyInstance, route: RouteOptions, hooks: EdgeHooks): void {
  route.config = { ...route.config, [HAS_EDGE_HOOKS]: true } as RouteOptions['config'];
  // Later `onRoute` hooks may add to the lists, and Fastify reads them only when every plugin has loaded.
  scope.after(() => {
    const onSend = listOf(route.onSend);
    const end = onSend.findLastIndex((hook) => !isTransportHook(hook)) + 1;
    route.onSend = onSend.toSpliced(end, 0, hooks.lastOnSend);
    if (listOf(route.method).every((method) => BODYLESS_METHODS.includes(method))) return;
    const preParsing = listOf(route.preParsing).flatMap((hook) => [hooks.beforePreParsing, hook]);
    route.preParsing = [...preParsing, hooks.lastPreParsing];
  });
}
