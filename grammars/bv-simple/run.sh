#!/bin/sh
# Builds the interpreter if its source has changed, then runs it.
set -e
cd "$(dirname "$0")"
program=build/bv_simple-$(cksum <bv_simple.c | cut -d ' ' -f 1)
if [ ! -x "$program" ]; then
    mkdir -p build
    # Several copies may start at once, so each builds under a name of its own.
    "${CC:-cc}" -O1 -o "$program.$$" bv_simple.c
    mv "$program.$$" "$program"
fi
exec "$program"
