#!/usr/bin/env bash
# Sets the machine up and computes the example village into the given folder (default: example/).
source "$(dirname "$0")/setup.sh"
exec "$PYTHON" "$ROOT/scripts/run_example.py" "${1:-$ROOT/example}"
