#!/usr/bin/env bash
# Installs the Python package in each way that the manual gives, and tests the wheel. It leaves that in the active
# virtual environment, which must have .ci/requirements.txt and not yet the package.
#   HARNESS=target/debug/harness bash tests/python_package.sh GIT_URL_OF_THE_CHECKOUT
set -euo pipefail
git_url=${1:?give a git URL of the checkout}
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=$checkout/target PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$checkout"

# Checks that the environment in folder $1 has the module and the command, with no Rust on the PATH.
has_module_and_command() (
  cd "$scratch"
  export PATH=$1/bin:/usr/bin:/bin
  python -c 'import radio_harness as rh; assert rh.bounds("round-robin", n=10)["deadline_rounds"] == 90'
  harness run --protocol round-robin --family cycle --n 10 --labels reversed | grep 'gossip_rounds *82'
)

echo "The source distribution, the wheel from that, and both the command and the module from the wheel alone"
maturin sdist --out "$scratch"
pip wheel --no-deps --wheel-dir "$scratch" "$scratch"/radio_harness-*.tar.gz
wheel=$(ls "$scratch"/radio_harness-*-cp310-abi3-*.whl)
python -m venv "$scratch/clean"
PATH=/usr/bin:/bin "$scratch/clean/bin/pip" install "$wheel"
has_module_and_command "$scratch/clean"

echo "Its tests and its types"
pip install "$wheel"
pytest --quiet python/tests
mypy python/radio_harness benches/python_package.py examples/layered.py
(cd "$scratch" && python -m mypy.stubtest --mypy-config-file "$checkout/mypy.ini" radio_harness._native)

# These two differ from the first only in where the source comes from, so an unoptimised build will do.
for source in "$checkout" "git+$git_url"; do
  echo "pip install $source"
  "$scratch/clean/bin/pip" uninstall --yes radio-harness
  MATURIN_PEP517_ARGS="--profile dev" "$scratch/clean/bin/pip" install "$source"
  has_module_and_command "$scratch/clean"
done
