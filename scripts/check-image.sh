#!/usr/bin/env bash
# Builds the Dockerfile with buildah and converts through the running image. It needs no Docker engine and pulls no
# image: the base is put together here. Run it as root on Linux, with buildah, curl and jq.
# NODE_BINARY names the Node 24 of the base; without it, one comes from npm.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  echo "check-image: $*" >&2
  exit 1
}

# expect WHAT EXPECTED ACTUAL
expect() {
  [[ $3 == "$2" ]] || fail "$1: expected '$2', got '$3'"
  echo "ok  $1"
}

((EUID == 0)) || fail 'buildah needs root here'
for tool in buildah curl jq npm; do
  command -v "$tool" >/dev/null || fail "$tool is missing"
done

work=$(mktemp -d)
server=
clean_up() {
  [[ -z $server ]] || kill -KILL "$server" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap clean_up EXIT

export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker # The OCI format has no health check.
buildah() { command buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs "$@"; }

fetch_node() {
  npm install --prefix "$work/node" --no-save --ignore-scripts --prefer-offline "node-linux-$(node -p process.arch)@24" >&2
  echo "$work"/node/node_modules/*/bin/node
}

# The build has no network, so whatever the lock file names must be in npm's cache.
fill_cache() {
  mkdir "$work/cache-fill"
  cp package.json package-lock.json "$work/cache-fill"
  npm ci --prefix "$work/cache-fill" --include=dev --ignore-scripts --prefer-offline
}

# As much of node:24-slim as the Dockerfile uses: node, npm, a shell, their libraries and the user 1000.
make_base() {
  local node=$1 base root
  base=$(buildah from scratch)
  root=$(buildah mount "$base")
  install -D "$node" "$root/usr/local/bin/node"
  install -D /bin/sh "$root/bin/sh"
  install -D /usr/bin/env "$root/usr/bin/env"
  ldd "$node" /bin/sh /usr/bin/env | grep -oP '\s\K/\S+' | sort -u | xargs cp --parents --dereference -t "$root"
  mkdir -p "$root"/{etc,root/.npm,usr/local/lib/node_modules}
  touch "$root"/etc/{hostname,hosts,resolv.conf}
  install -d -m 1777 "$root/tmp"
  cp -RL "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
  ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  printf '%s\n' root:x:0:0::/root:/bin/sh node:x:1000:1000::/home/node:/bin/sh >"$root/etc/passwd"
  printf '%s\n' root:x:0: node:x:1000: >"$root/etc/group"
  printf '%s\n' offline=true audit=false fund=false update-notifier=false "registry=$(npm config get registry)" \
    >"$root/root/.npmrc"
  buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$base"
  buildah commit --quiet --rm "$base" polywire-base >/dev/null
}

node=${NODE_BINARY:-$(fetch_node)}
fill_cache
make_base "$node"
buildah build --pull-never --build-arg BASE_IMAGE=localhost/polywire-base --tag polywire \
  --volume "$(npm config get cache)/_cacache:/root/.npm/_cacache" .

config=$(buildah inspect --type image polywire | jq .Docker.config)
mapfile -t start < <(jq -r '.Entrypoint + .Cmd | .[]' <<<"$config")
mapfile -t health_check < <(jq -r '.Healthcheck.Test[1:][]' <<<"$config")
container=$(buildah from --pull-never polywire)
root=$(buildah mount "$container")

# `buildah run` has no --read-only, so each folder of the image is mounted over itself. / itself is root's.
confined=(--cap-drop all)
for folder in "$root"/*/; do
  name=$(basename "$folder")
  [[ $name =~ ^(dev|proc|run|sys)$ ]] || confined+=(--volume "$root/$name:/$name:ro")
done
# The container shares this machine's network, so it keeps to loopback.
inside() { buildah run "${confined[@]}" --env POLYWIRE_HOST=127.0.0.1 --env "POLYWIRE_PORT=${port:-0}" "$container" -- "$@"; }
status_of() { "$@" >/dev/null && echo 0 || echo $?; }

expect 'Node 24' 24 "$(inside node -p 'parseInt(process.versions.node)')"
expect 'not root' 1000:1000 "$(inside node -p 'process.getuid() + ":" + process.getgid()')"
expect 'read-only' EROFS "$(inside node -p 'try { fs.writeFileSync("/tmp/x", "") } catch (error) { error.code }')"
expect 'all interfaces' POLYWIRE_HOST=0.0.0.0 "$(jq -r '.Env[] | select(startswith("POLYWIRE_HOST="))' <<<"$config")"
expect 'no sources' 'LICENSE dist healthcheck.js node_modules package.json' "$(LC_ALL=C ls -A "$root/app" | xargs)"
expect 'production dependencies only' '' "$(
  jq -r '.packages | to_entries[] | select(.value.dev) | .key' package-lock.json |
    while read -r folder; do [[ ! -e $root/app/$folder/package.json ]] || echo "$folder"; done
)"

inside "${start[@]}" >"$work/log" &
runner=$!
for _ in {1..300}; do
  if grep -q '"url"' "$work/log" || ! kill -0 "$runner" 2>/dev/null; then break; fi
  sleep 0.1
done
read -r server url < <(jq -r 'select(.url) | "\(.pid) \(.url)"' "$work/log") || fail "no server: $(cat "$work/log")"
port=${url##*:}

call() { curl --silent --show-error --fail --max-time 60 --noproxy '*' "$url$1" "${@:2}"; }
convert() { call "/convert?$1" --data-binary @-; }

expect 'the health check passes' 0 "$(status_of inside "${health_check[@]}")"
expect 'JSON to MessagePack' 81a26964cf0020000000000001 \
  "$(convert 'from=json&to=msgpack&output=hex' <<<'{"id":9007199254740993}')"
expect 'Marshal to JSON' '{"a":1}' "$(convert 'input=hex' <<<04087b063a06616906)"
jq -cjn '[range(400000) | {id: ., name: "item"}]' >"$work/large.json"
expect 'a large document, there and back' "$(cksum <"$work/large.json")" \
  "$(convert 'from=json&to=cbor' <"$work/large.json" | convert 'from=cbor&to=json' | cksum)"
expect 'in worker threads' 2 "$(call /metrics | awk '/^polywire_pool_tasks/ { sum += $2 } END { print sum }')"
expect 'the playground' 0 "$(status_of call /playground/main.js)"

kill -TERM "$server"
status=0
wait "$runner" || status=$?
server=
expect 'SIGTERM ends it cleanly' 0 "$status"
expect 'the health check then fails' 1 "$(status_of inside "${health_check[@]}" 2>/dev/null)"
