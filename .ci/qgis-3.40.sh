#!/usr/bin/env bash
# Runs the tests on QGIS 3.40, in a Debian 13 chroot that is built once. Arguments go to pytest.
source "$(dirname "$0")/../scripts/setup.sh"
CHROOT=${PEGELWERK_CHROOT:-/var/cache/pegelwerk/trixie}

if [ ! -e "$CHROOT/.complete" ]; then
    install_packages debootstrap debian-archive-keyring
    apt_mirror() {
        apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
    }
    [ -n "$(apt_mirror)" ] || as_root apt-get update -qq || true
    # Without a Debian mirror among the machine's sources, debootstrap takes its own default.
    as_root debootstrap --variant=minbase trixie "$CHROOT" $(apt_mirror) >/dev/null
    as_root touch "$CHROOT/.complete"
fi

# The chroot reaches the package sources as the machine does.
as_root mkdir -p "$CHROOT"/{src/pegelwerk,src/shared}
as_root cp -L /etc/resolv.conf /etc/hosts "$CHROOT/etc/"
as_root cp -L /etc/ssl/certs/ca-certificates.crt "$CHROOT/etc/host-certificates.crt"

# The mounts live in a private namespace and vanish with the run.
as_root unshare --mount bash -euc '
    chroot=$1 root=$2 ci=$3
    shift 3
    mount --rbind /proc "$chroot/proc"
    mount --rbind /dev "$chroot/dev"
    mount --bind "$root" "$chroot/src/pegelwerk"
    [ ! -d "$root/../shared" ] || mount --bind "$root/../shared" "$chroot/src/shared"
    exec chroot "$chroot" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 CI="$ci" \
        PIP_CERT=/etc/host-certificates.crt PEGELWERK_VENV=/opt/venv \
        bash /src/pegelwerk/scripts/test.sh "$@"
' bash "$CHROOT" "$ROOT" "${CI:-}" "$@"
