#!/usr/bin/env bash
# Installs the packaged crate, and runs the manual's commands on the samples outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
cargo package --no-verify --allow-dirty --quiet
tar -xzf "$CARGO_TARGET_DIR"/package/boolmask-*.crate -C "$work" --strip-components 1
cd "$work"
cargo install --path . --root . --locked --debug --quiet
export PATH=$work/bin:$PATH
sed -n 's/^cargo run --release -- /boolmask /; /^boolmask /p' README.md | bash -ex >/dev/null
sed -n 's/^ *\(boolmask .*examples\/data\)/\1/p' docs/*.md | sed 's/--printer NAME/--printer mars-5-ultra/' |
    bash -ex >/dev/null
