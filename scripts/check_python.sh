#!/bin/bash
# Builds the Python package, installs it as users do, and tests it.
#
#     scripts/check_python.sh target/debug/wetout
#
# It needs scripts/requirements.txt. To be quick, it builds in the dev profile, on what
# `cargo test --features _python` has left in this checkout's target folder.
set -euo pipefail
wetout=$(realpath "$1")
cd "$(dirname "$0")/.."
root=$PWD
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# None of these does any of a run's work.
for crate in pyo3 pyo3-ffi wetout-python; do
    echo "profile.dev.package.$crate.opt-level = 0"
done >"$scratch/quick.toml"
options=(--profile dev --config "$scratch/quick.toml")

# Installs the package in a new environment, where it and its command must agree with the binary.
install_and_run() {
    python -m venv --without-pip "$1"
    pip --python "$1/bin/python" install --quiet --no-compile "$2"
    "$1/bin/wetout" run "$case" --quiet --out "$1/by-command"
    cmp "$1/by-command/summary.json" by-binary/summary.json
    "$1/bin/python" - "$case" <<'PYTHON'
import json, pathlib, sys, wetout
summary = wetout.run(wetout.Case.open(sys.argv[1]))
assert summary.to_dict() == json.loads(pathlib.Path("by-binary/summary.json").read_text())
PYTHON
    echo "From $1, the package gives the binary's summary (${SECONDS} s)."
}

maturin build --quiet --manifest-path python/Cargo.toml --out "$scratch" "${options[@]}"
cd "$scratch"
case=$root/cases/insert.toml
"$wetout" run "$case" --quiet --out by-binary
install_and_run wheel wetout-*.whl

(
    pip install --quiet --no-deps --target site wetout-*.whl
    export PYTHONPATH=$scratch/site PATH=$scratch/site/bin:$PATH
    pytest --quiet -p no:cacheprovider "$root/python/tests"
    mypy --config-file "$root/mypy.ini" "$root/python/wetout" "$root/benches/threads.py"
    python -m mypy.stubtest --mypy-config-file "$root/mypy.ini" wetout
)

# The repository is made afresh, so that it has what is not yet committed. Its library is not
# optimised, which also keeps cargo from taking it for the checkout's.
git init --quiet repository
cp -r "$root"/{.gitignore,Cargo.*,LICENSE-*,README.md,benches,python,src,tests} repository
git -C repository add --all
git -C repository -c user.name=check -c user.email=check@localhost commit --quiet --message Check
echo 'profile.dev.package.wetout.opt-level = 0' >>quick.toml
MATURIN_PEP517_ARGS=${options[*]} \
    install_and_run git "git+file://$scratch/repository#subdirectory=python"
