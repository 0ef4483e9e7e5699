#!/usr/bin/env bash
# Print the path of a Python 3.13 that runs, or fail. A pyenv shim may be on PATH and not run.
root=$(pyenv root 2>/dev/null) || root=${PYENV_ROOT:-${HOME:-}/.pyenv}
for candidate in python3.13 "$root"/versions/3.13*/bin/python3.13; do
    "$candidate" -c 'import ensurepip, sys; print(sys.executable)' 2>/dev/null && exit
done
exit 1
