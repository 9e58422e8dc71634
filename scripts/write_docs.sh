#!/usr/bin/env bash
# Writes the generated pages of the manual: the reference and the conformance page.
source "$(dirname "$0")/setup.sh"
"$PYTHON" "$ROOT/scripts/reference_page.py"
"$PYTHON" "$ROOT/tests/support/conformance_page.py"
