#!/usr/bin/env bash
# Builds the Python package's wheel, installs it in the active environment, and checks it.
set -euo pipefail
cd "$(dirname "$0")/.."
wheels=$(mktemp -d)
trap 'rm -rf "$wheels"' EXIT

export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
# Its tests compare with the command, as it is built for the Rust tests.
cargo test --no-run --quiet
pip install --quiet --requirement python/tests/requirements.txt
# This profile is optimised too, and shares the Rust tests' dependencies.
MATURIN_PEP517_ARGS="--profile dev" pip wheel --quiet --no-deps --wheel-dir "$wheels" ./python
pip install --quiet --force-reinstall --no-deps "$wheels"/*.whl

cd python
pytest --quiet
ruff format --check .
mypy source examples
cargo fmt --check
cargo clippy --locked -- -D warnings
