# shellcheck shell=bash
# For other scripts to source: it installs the tools that they need, when they first need them.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Where downloaded tools are kept: $TOYLS_TOOLS, else the user's cache, else tests/.tools.
tools=${TOYLS_TOOLS:-${XDG_CACHE_HOME:-${HOME:-$root/tests/.tools}/.cache}/toyls-tools}
if [[ -z ${TOYLS_TOOLS:-} ]] && ! { mkdir -p "$tools" 2>/dev/null && [[ -w $tools ]]; }; then
  tools=$root/tests/.tools
fi
mkdir -p "$tools"
tools=$(cd "$tools" && pwd)

fail() {
  echo "error: $*" >&2
  exit 1
}

# Runs a command unless the file $1 holds $2, and records $2 there once it has succeeded.
# So an install that was cut short, or whose versions have changed, is done again.
once() {
  local stamp=$1 version=$2
  shift 2
  [[ -f $stamp && $(<"$stamp") == "$version" ]] && return
  "$@"
  echo "$version" >"$stamp"
}

debian() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo -n)
  if ! { "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null; }; then
    fail "this needs $*; install that and try again"
  fi
}

fetch_from_pypi() {
  local folder=$1
  shift
  echo "installing $* into $folder"
  python3 -c 'import ensurepip' 2>/dev/null || debian python3-venv
  python3 -m venv --clear "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# Installs Python packages, each given as NAME==VERSION. Their commands are then in $tools/$1/bin.
pypi() {
  local folder=$tools/$1
  shift
  once "$folder/.installed" "${*##*==}" fetch_from_pypi "$folder" "$@"
}

# Installs the npm packages of the folder $1.
npm_packages() {
  once "$1/node_modules/.installed" "$(cksum <"$1/package-lock.json")" \
    npm ci --prefix "$1" --prefer-offline --no-audit --no-fund --loglevel=error
}

# Runs the cargo command $1 for Windows, on Linux.
cargo_for_windows() {
  local command=$1 target=x86_64-pc-windows-gnu
  shift
  command -v x86_64-w64-mingw32-gcc >/dev/null || debian gcc-mingw-w64-x86-64-win32
  if [[ -d $(rustc --print target-libdir --target $target) ]]; then
    cargo "$command" --locked --target $target "$@"
    return
  fi
  # Without `rustup target add`, Debian's Rust can build the standard library from its source.
  dpkg -s rustc-web cargo-web rust-web-src >/dev/null 2>&1 || debian rustc-web cargo-web rust-web-src
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
    /usr/bin/cargo "$command" --locked --target $target -Zbuild-std=std,panic_unwind "$@"
}
