#!/usr/bin/env bash
# in_chroot.sh ROOT FOLDER... -- COMMAND...: run a command in a chroot that sees the given folders.
# The mounts live in a namespace of their own, so they end with the command.
set -euo pipefail
[[ ${IN_NAMESPACE:-} ]] || IN_NAMESPACE=1 exec unshare --mount bash "$0" "$@"
root=$1
for folder in /proc /dev "${@:2}"; do
    [[ $folder == -- ]] && break
    mkdir -p "$root$folder"
    mount --rbind "$folder" "$root$folder"
done
while [[ $1 != -- ]]; do shift; done
exec chroot "$root" env --chdir="$PWD" "${@:2}"
