#!/usr/bin/env bash
# Runs the plugin's tests on the QGIS of Debian's testing suite, in a root folder of its own. Needs Debian and root.
#
#     scripts/test_qgis_latest.sh ROOT [PYTEST ARGUMENTS]
#
# The first run fills ROOT, with about 3 GB. Delete it to get a newer QGIS.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$(realpath -m "$1")
shift

if [ ! -e "$root/.complete" ]; then
    command -v mmdebstrap >/dev/null || { echo "Install mmdebstrap first." >&2; exit 1; }
    # This machine's own source of Debian, and its own settings for reading that source.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    settings=$(apt-config dump Acquire::http Acquire::https Acquire::Check-Valid-Until Acquire::Check-Date)
    mkdir -p "$(dirname "$root")"
    mmdebstrap --variant=apt ${settings:+"--aptopt=$settings"} \
        --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*' \
        --include=qgis,python3-qgis,qgis-providers,python3-pip,python3-venv,xvfb,fonts-dejavu-core,ca-certificates \
        testing "$root" "$mirror"
    touch "$root/.complete"
fi

# The mounts are private to this command, and end with it.
exec unshare --mount bash -euc '
    root=$1
    shift
    mkdir -p "$root/checkout"
    mount --bind "$PWD" "$root/checkout"
    mount --rbind /dev "$root/dev"
    mount -t proc proc "$root/proc"
    # So that pip reaches the index as it does outside.
    mount --bind /etc/ssl/certs "$root/etc/ssl/certs"
    for file in /etc/hosts /etc/resolv.conf /etc/pip.conf; do [ ! -e $file ] || cp $file "$root$file"; done
    if [ -n "${GISTOOLS_REAL_DATA:-}" ]; then
        mkdir -p "$root/real-data"
        mount --bind -o ro "$GISTOOLS_REAL_DATA" "$root/real-data"
        export GISTOOLS_REAL_DATA=/real-data
    fi
    exec chroot "$root" env PATH=/usr/bin PYTHONPATH=/checkout sh -euc "
        cd /checkout
        make_venv() { python3 -m venv /venv && /venv/bin/pip install --quiet --no-compile --editable \".[dev]\"; }
        cmp -s pyproject.toml /venv/pyproject.toml || { make_venv && cp pyproject.toml /venv; }
        dpkg-query --show qgis
        exec /venv/bin/pytest -p no:cacheprovider tests/plugin \"\$@\"
    " sh "$@"
' bash "$root" "$@"
