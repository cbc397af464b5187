# shellcheck shell=bash
# For other scripts to source, after scripts/tools.sh.

# Makes `wine` work in a new Windows at the folder $1, until `stop_wine`.
start_wine() {
  command -v wine >/dev/null || debian wine wine64
  command -v x86_64-w64-mingw32-gcc >/dev/null || debian gcc-mingw-w64-x86-64-win32
  # Without Mono and Gecko it downloads nothing. File names need a UTF-8 locale.
  export WINEPREFIX=$1 WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe=' LC_ALL=C.UTF-8
  mkdir -p "$WINEPREFIX"
  wineserver --persistent
  wine wineboot --init >/dev/null 2>&1
  local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [[ -f $library ]] || x86_64-w64-mingw32-gcc -shared -o "$library" "$(dirname "${BASH_SOURCE[0]}")/random.c" -ladvapi32
  # This is how Wine has a network share.
  mkdir -p "$WINEPREFIX/dosdevices/unc/127.0.0.1"
  ln -sfn "$WINEPREFIX/drive_c" "$WINEPREFIX/dosdevices/unc/127.0.0.1/c\$"
}

# Ends that Windows alone.
stop_wine() {
  wineserver --kill || true
  wineserver --wait
}
