#!/usr/bin/env bash
# Follows docs/extending.md in a crate outside the checkout, and checks the worst-case curves that it ends with.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The block of that language and number.
block() { awk -v fence='```'"$1" -v wanted="$2" '$0 == "```" { inside = 0 } inside; $0 == fence { inside = ++seen == wanted }' "$checkout/docs/extending.md"; }

# The link lies deeper than the checkout, so a path that climbs out through it would go astray.
mkdir -p "$scratch$checkout"
cd "$scratch$checkout"
ln -s "$checkout" harness
eval "$(block sh 1)"
block rust,no_run 1 > src/main.rs
block toml 1 > race.toml
# The checkout's versions of the dependencies are built already.
cp "$checkout/Cargo.lock" .
export CARGO_TARGET_DIR=$checkout/target
eval "$(block sh 2)"

cargo clippy --quiet -- -D warnings
for protocol in backoff sparse; do
  test "$(grep -c ",$protocol,hardest,.*,ok," results/race.csv)" = 15
  grep -q "$protocol" results/race.html
done
test -s results/worst-backoff-32.txt
run() { cargo run --release --quiet -- run --protocol backoff --graph results/worst-backoff-32.txt --format json "$@"; }
diff <(run | grep -o '"gossip_rounds": *[0-9]*') <(run --engine reference | grep -o '"gossip_rounds": *[0-9]*')
run --audit
