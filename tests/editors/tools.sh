# shellcheck shell=bash
# Shared by the test scripts: where things are, and how tools are installed into target/tools.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
TOOLS=$ROOT/target/tools
export PYTHONDONTWRITEBYTECODE=1

# Sets SEMLENS_BIN to an absolute path, building the binary if none was given.
find_semlens() {
    if [ -z "${SEMLENS_BIN:-}" ]; then
        cargo build --quiet --manifest-path "$ROOT/Cargo.toml"
        SEMLENS_BIN=${CARGO_TARGET_DIR:-$ROOT/target}/debug/semlens
    fi
    SEMLENS_BIN=$(realpath -e "$SEMLENS_BIN")
    export SEMLENS_BIN
}

# require PROGRAM DEBIAN_PACKAGE...: installs a missing program when run as root on Debian, and else says how to.
require() {
    command -v "$1" >/dev/null && return
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "$1 is not installed (on Debian: apt-get install ${*:2})" >&2
        exit 2
    fi
    echo "installing ${*:2}" >&2
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${@:2}" >/dev/null
}

# install_once FOLDER VERSION COMMAND...: runs the command in a new FOLDER, unless it holds that version already.
install_once() {
    local folder=$1 version=$2
    shift 2
    [ "$(cat "$folder/.installed" 2>/dev/null)" = "$version" ] && return
    echo "installing ${folder#"$ROOT"/}" >&2
    rm -rf "$folder"
    mkdir -p "$folder"
    (cd "$folder" || exit; "$@")
    echo "$version" >"$folder/.installed"
}

conda_install() {
    micromamba create --quiet --yes --prefix "$PWD/env" --override-channels --channel conda-forge "$1"
}

# editor PROGRAM PACKAGE=VERSION: takes an editor from the PATH, or else from conda-forge, and puts it on the PATH.
editor() {
    local program=$1 package=$2
    local folder=$TOOLS/${package%=*}
    command -v "$program" >/dev/null && return
    if [ ! -e "$folder/env/bin/$program" ] && ! command -v micromamba >/dev/null; then
        echo "$program is not installed. Put it on the PATH, or install micromamba, which gets it from conda-forge." >&2
        exit 2
    fi
    install_once "$folder" "conda-forge $package" conda_install "$package"
    PATH=$folder/env/bin:$PATH
}

pip_install() {
    python3 -m venv .
    bin/pip install --quiet --disable-pip-version-check "$@"
}

# python_tools NAME PACKAGE==VERSION...: puts the packages' programs in $TOOLS/NAME/bin.
python_tools() {
    install_once "$TOOLS/$1" "${*:2}" pip_install "${@:2}"
}

# Installs the extension's dependencies, unless they match its lock file already.
extension_tools() {
    local extension=$ROOT/editors/vscode
    install_once "$extension/node_modules" "$(cksum <"$extension/package-lock.json")" \
        npm ci --prefix "$extension" --ignore-scripts --no-audit --no-fund --loglevel=error
}

# Sets SCRATCH to a folder that is removed on exit, and keeps semlens and the editor out of the user's own folders.
use_scratch_folder() {
    SCRATCH=$(mktemp -d)
    trap 'rm -rf "$SCRATCH"' EXIT
    export SCRATCH SEMLENS_CACHE_DIR=$SCRATCH/cache SEMLENS_STATE_DIR=$SCRATCH/state
    export XDG_CONFIG_HOME=$SCRATCH/xdg/config XDG_DATA_HOME=$SCRATCH/xdg/data
    export XDG_CACHE_HOME=$SCRATCH/xdg/cache XDG_STATE_HOME=$SCRATCH/xdg/state
}
