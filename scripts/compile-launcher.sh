#!/bin/sh
# Tercet. This script is followed by an archive, which it unpacks once into a private cache.

fail() {
  echo "Cannot unpack Tercet: $1; set TERCET_CACHE_DIR to a folder of your own" >&2
  exit 1
}

# Code is run from the cache, so nobody else may own it or write to it.
claim() {
  mkdir -p "$1" 2>/dev/null && [ ! -L "$1" ] && [ -O "$1" ] && chmod 700 "$1" 2>/dev/null
}

find_cache() {
  if [ -n "${TERCET_CACHE_DIR:-}" ]; then
    cache=$TERCET_CACHE_DIR/tercet
  else
    cache=${XDG_CACHE_HOME:-${HOME:-/dev/null}/.cache}/tercet
    claim "$cache" || cache=${TMPDIR:-/tmp}/tercet-$(id -u)
  fi
  claim "$cache" || fail "\"$cache\" is not a folder that this user owns and can write"
  cache=$(CDPATH='' cd -- "$cache" && pwd -P) || exit 1
}

# Runs in a subshell, and prints the folder.
unpack() {
  PATH=/usr/bin:/bin:$PATH
  umask 077
  build=@BUILD@
  find_cache
  if [ ! -d "$cache/$build" ]; then
    work=$(mktemp -d "$cache/unpack.XXXXXX") || fail "\"$cache\" cannot be written"
    trap 'rm -rf "$work"' EXIT
    trap 'exit 1' HUP INT TERM
    mkdir "$work/$build" &&
      tail -n +@ARCHIVE_LINE@ <"$0" | tar -xzof - -C "$work/$build" ||
      fail "this file is damaged, or \"$cache\" is full"
    # One rename publishes it. If that fails, another first run has won.
    mv "$work/$build" "$cache/" 2>/dev/null
  fi
  [ -x "$cache/$build/deno" ] && [ -f "$cache/$build/mod.js" ] ||
    fail "\"$cache/$build\" is incomplete (remove it), or programs may not run from there"
  printf '%s\n' "$cache/$build"
}

tercet_files=$(unpack) || exit 1
export DENO_DIR="$tercet_files/cache" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "$tercet_files/deno" run -A --no-config --no-lock --no-remote --no-npm \
  @UNSTABLE@ "$tercet_files/mod.js" "$@"
