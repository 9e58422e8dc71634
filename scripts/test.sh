#!/usr/bin/env bash
# Sets the machine up and runs the tests. Arguments go to pytest.
source "$(dirname "$0")/setup.sh"
install_test_tools
cd "$ROOT"
exec "$VENV/bin/pytest" "$@"
