#!/bin/sh
# Build every recipes/NAME.toml into build/NAME, compare it with released/NAME.tar.gz if there is one, and pack it
# as dist/NAME.tar.gz. Arguments go to `modelgen diff`. A failure does not stop the other models from being built.
set -u
status=0
for recipe in recipes/*.toml; do
    name=$(basename "$recipe" .toml)
    rm -f "dist/$name.tar.gz"
    if modelgen build "$recipe" --out "build/$name" &&
        { [ ! -f "released/$name.tar.gz" ] || modelgen diff "released/$name.tar.gz" "build/$name" "$@"; } &&
        modelgen release "build/$name" --out "dist/$name.tar.gz"; then
        echo "$name: packed"
    else
        echo "$name: FAILED" >&2
        status=1
    fi
done
exit $status
