// Puts the plugin's last hook at the edge of a route. Fastify runs a route's own hooks after those of its scopes, so
// only the route's own list can end with ours.
import type { FastifyInstance, onSendHookHandler, RouteOptions } from 'fastify';

const HAS_EDGE_HOOK = Symbol('polywire.hasEdgeHook');
/** A header name and an option name, which a bundler or a minifier keeps, unlike the name of the function. */
const COMPRESS_HOOK_TEXT = /x-no-compression.*onUnsupportedEncoding/s;

export function hasEdgeHook(config: object): boolean {
  return HAS_EDGE_HOOK in config;
}

/**
 * True for the hooks that must get the converted bytes: that of @fastify/compress, and the one with which Fastify
 * measures and drops the body of a HEAD reply. Neither is exported, and neither position nor behaviour tells them from
 * a hook that hides something. If one is not recognised, we run after it, and the reply is still right: it is not
 * compressed, or has no Content-Length.
 */
function isTransportHook(hook: { name: string }): boolean {
  return hook.name === 'headRouteOnSendHandler' || COMPRESS_HOOK_TEXT.test(String(hook));
}

/** Call this from `onRoute`. The list is copied, because an app may share one among routes. */
export function addEdgeHook(scope: FastifyInstance, route: RouteOptions, hook: onSendHookHandler): void {
  route.config = { ...route.config, [HAS_EDGE_HOOK]: true } as RouteOptions['config'];
  // Later `onRoute` hooks may add to the list, and Fastify reads it only when every plugin has loaded.
  scope.after(() => {
    const onSend = [route.onSend ?? []].flat();
    const end = onSend.findLastIndex((other) => !isTransportHook(other)) + 1;
    route.onSend = onSend.toSpliced(end, 0, hook);
  });
}
