#!/usr/bin/env bash
# Runs the tests. On Linux they need a Vulkan adapter, a GL one and a font; whatever is missing is
# installed first. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

install() {
    local sudo=""
    [ "$(id -u)" = 0 ] || sudo="sudo"
    if ! command -v apt-get >/dev/null; then
        echo "Install your system's packages for: $*" >&2
        exit 1
    fi
    echo "Installing with apt-get: $*"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

if [ "$(uname)" = Linux ]; then
    cargo test --no-run
    adapters=$("${CARGO_TARGET_DIR:-target}/debug/boolmask" devices --quiet)
    packages=()
    if [[ $adapters != *"[vulkan"* ]]; then
        echo "There is no Vulkan adapter, so the tests need Mesa's software driver."
        packages+=(mesa-vulkan-drivers libvulkan1)
    fi
    if [[ $adapters != *"[gl"* ]]; then
        echo "There is no GL adapter, so the tests need Mesa's software driver."
        packages+=(libegl1 libegl-mesa0 libgl1-mesa-dri)
    fi
    if [ -z "$(find /usr/share/fonts -name '*.[ot]tf' -print -quit 2>/dev/null)" ]; then
        echo "There is no font, and the tests draw SVG text."
        packages+=(fonts-dejavu-core)
    fi
    [ ${#packages[@]} = 0 ] || install "${packages[@]}"
fi

cargo test "$@"
