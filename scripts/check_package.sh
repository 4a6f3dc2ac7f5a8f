#!/bin/bash
# Installs wetout from the archive that `cargo package` makes, and starts as a new user does.
#
# To be quick, it builds wetout unoptimised, on the dependencies that
# `cargo test --features _python` has left in this checkout's target folder.
set -euo pipefail
cd "$(dirname "$0")/.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/source" "$scratch/desk"

cargo package --quiet --locked --no-verify --allow-dirty
version=$(cargo pkgid | sed 's/.*[#@]//')
# With the archive's own old dates, cargo would take the checkout's build for this one.
tar --extract --touch --strip-components 1 --directory "$scratch/source" \
    --file "$target/package/wetout-$version.crate"
cargo install --quiet --locked --debug --path "$scratch/source" --root "$scratch" \
    --target-dir "$target" --features _python --config profile.dev.package.wetout.opt-level=0
rm -r "$scratch/source"

cd "$scratch/desk"
PATH=$scratch/bin:$PATH
wetout new plate && wetout run plate.toml
grep --quiet '"status": "filled"' output/plate/summary.json
test -s output/plate/mould.pvd
echo "The package installs, and fills its plate."
