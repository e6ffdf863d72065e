#!/bin/sh
# nobound in one file: this script, then an archive of Deno and the bundle. The first run unpacks
# it into the user's cache; later runs start no other program on the way.

release=@RELEASE@
tools=/usr/bin:/bin:$PATH

# Makes $1/$release. Concurrent first runs unpack side by side, and the first link made wins.
unpack() (
  PATH=$tools
  umask 077
  mkdir -p "$1" && cd "$1" && folder=$(mktemp -d "$release-XXXXXX") || exit
  trap 'rm -rf "$folder"' EXIT
  trap 'exit 130' INT TERM HUP
  tail -n +@ARCHIVE_LINE@ "$self" | tar -xzof - -C "$folder" && [ -x "$folder/deno" ] || exit
  # What a cleaner of caches has left of an earlier copy makes way.
  [ -h "$release" ] && ! is_unpacked . && rm -f "$release"
  ln -sn "$folder" "$release" && trap - EXIT
  is_unpacked .
) </dev/null 2>/dev/null

is_unpacked() { [ -x "$1/$release/deno" ] && [ -f "$1/$release/bundle/main.js" ]; }

case $0 in /*) self=$0 ;; *) self=$PWD/$0 ;; esac
cache=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}}
cache=${cache:+$cache/nobound}
if [ -z "$cache" ] || ! { is_unpacked "$cache" || unpack "$cache"; }; then
  cache=${TMPDIR:-/tmp}/nobound-$(PATH=$tools id -u)
  [ -d "$cache" ] || PATH=$tools mkdir -m 700 "$cache" 2>/dev/null
  # Another user may have made a folder of this name, to have their own code run.
  if [ -h "$cache" ] || [ ! -O "$cache" ] || ! { is_unpacked "$cache" || unpack "$cache"; }; then
    echo "nobound: cannot unpack into $cache; set XDG_CACHE_HOME to a folder of your own" >&2
    exit 1
  fi
fi

export DENO_DIR="$cache/$release/code" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "$cache/$release/deno" run --no-config --no-remote --no-npm @RUNTIME_FLAGS@ \
  "$cache/$release/bundle/main.js" "$@"
