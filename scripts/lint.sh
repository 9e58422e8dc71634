#!/usr/bin/env bash
# Runs ruff on all code and mypy on the source.
source "$(dirname "$0")/setup.sh"
install_test_tools
cd "$ROOT"
"$VENV/bin/ruff" check .
"$VENV/bin/ruff" format --check .
# mypy takes the package's name from its folder, so it goes through the link.
cd "$VENV/plugins"
mypy=("$VENV/bin/mypy" --config-file "$ROOT/pyproject.toml" --cache-dir "$VENV/mypy-cache")
"${mypy[@]}" pegelwerk/{__init__.py,algorithms,plugin,processing}
MYPYPATH=$ROOT/scripts:$ROOT/benchmarks "${mypy[@]}" --explicit-package-bases \
    "$ROOT"/{scripts,benchmarks}/*.py
