#!/usr/bin/env bash
# Runs studies on a real Slurm, and compares each merged CSV with that of a local sweep.
#   HARNESS=target/debug/harness scripts/with-slurm bash tests/slurm.sh
set -euo pipefail
harness=$(realpath "${HARNESS:?set HARNESS to the binary}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  find . -name '*.log' -exec tail -n 5 {} + >&2
  exit 1
}

begin() {
  echo "== $1"
  cd "$(mktemp -d "$work/case.XXXX")"
}

# Turns a hang into a failure.
await() {
  for _ in $(seq 3000); do "$@" && return; sleep 0.1; done
  fail "gave up waiting for: $*"
}

queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
runs_in() { cat "$@" | grep -c '^{"checksum"' || true; }
has_runs() { [ "$(runs_in "$2")" -ge "$1" ]; }
contains() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(cat "$1")"; }
submit() { timeout 300 "$harness" slurm "$@" --submit --wait; }

equals_local_sweep() {
  "$harness" sweep "$1" --out local.csv > /dev/null 2>&1 || fail "the local sweep failed"
  cmp local.csv "$2" || fail "the merged CSV differs from the local one"
}

write_study() {
  cat > "$1" <<TOML
seeds = $2
n = [32, 64]
m = "4*n"
[[series]]
protocol = ["sparse", "round-robin"]
family = ["random", "jammed-path"]
[[series]]
name = "adaptive"
seeds = { min = 3, max = 20, precision = 0.05 }
protocol = "round-robin"
family = "random"
TOML
}

begin "resources reach Slurm, and a grown study reuses its runs"
write_study study.toml 2
submit study.toml --shards 2 --partition main --account lab --time 7 --cpus 1 --mem 500M > said || fail "$(cat said)"
contains said "rows in"
equals_local_sweep study.toml results/study.csv
scontrol show job "$(sed -n 's/^Submitted job array //p' said)_0" > job
for setting in Partition=main Account=lab TimeLimit=00:07:00 CPUs/Task=1 MinMemoryNode=500M; do contains job "$setting"; done
grep -h '^{"checksum"' results/study.csv.slurm/*-of-2.csv.runs.jsonl > earlier
write_study study.toml 3
submit study.toml --shards 3 > said || fail "$(cat said)"
equals_local_sweep study.toml results/study.csv
# Each line has its run's wall time, so a run done again would be a new line. Six points gain a seed.
grep -h '^{"checksum"' results/study.csv.slurm/*-of-3.csv.runs.jsonl | grep -vFxf earlier > new
[ "$(wc -l < new)" = 6 ] || fail "expected six new runs: $(cat new)"

begin "odd paths stay text, and sbatch may print id;cluster"
# shellcheck disable=SC2016
odd='it'\''s "a b" $HOME `id` $(id) 50%j * é'
mkdir "$odd" bin
cp "$harness" "$odd/harness"
write_study "$odd/my study.toml" 1
cat > bin/sbatch <<SH
#!/usr/bin/env bash
[ "\$1" = --parsable ] || exec $(command -v sbatch) "\$@"
job=\$($(command -v sbatch) "\$@") && echo "\$job;local"
SH
chmod +x bin/sbatch
PATH=$PWD/bin:$PATH harness=$PWD/$odd/harness submit "$odd/my study.toml" --shards 2 --out "$odd/\$out.csv" > said ||
  fail "$(cat said)"
equals_local_sweep "$odd/my study.toml" "$odd/\$out.csv"

begin "a task is cancelled halfway, and the same command finishes the study"
# Enough runs to keep each task busy for some seconds, whatever the build.
seeds=8
SECONDS=0
while [ "$SECONDS" -lt 6 ]; do
  seeds=$((seeds * 3 / 2))
  printf 'seeds = %s\nprotocol = "round-robin"\nfamily = "cycle"\nn = 128\nengine = "reference"\n' "$seeds" > study.toml
  "$harness" sweep study.toml --out local.csv --threads 1 > /dev/null 2>&1
done
"$harness" slurm study.toml --shards 2 --submit > said
shards=results/study.csv.slurm
await has_runs 2 $shards/shard-0-of-2.csv.runs.jsonl
scancel "$(sed -n 's/^Submitted job array //p' said)_0"
await queue_is_empty
[ ! -e results/study.csv ] || fail "an unfinished study was merged"
contains $shards/logs/merge-*.log "missing"
cp $shards/shard-0-of-2.csv.runs.jsonl saved
submit study.toml --shards 2 > said || fail "$(cat said)"
contains said "1 of 2 shards"
equals_local_sweep study.toml results/study.csv
cmp -n "$(wc -c < saved)" saved $shards/shard-0-of-2.csv.runs.jsonl || fail "the cancelled task's runs were lost"
[ "$(runs_in $shards/*.runs.jsonl)" = "$seeds" ] || fail "finished runs were done again"

begin "more shards than MaxArraySize"
limit=$(scontrol show config | sed -n 's/^MaxArraySize *= *//p')
! sbatch --array="$limit" --wrap true 2> /dev/null || fail "Slurm took the index $limit"
# Each shard gets one run. All but the last four are done here, so that two lie on each side of the limit.
tiny() { printf 'seeds = %s\nprotocol = "round-robin"\nfamily = "cycle"\nn = 4\n' "$1" > study.toml; }
tiny $((limit - 2))
"$harness" sweep study.toml > /dev/null 2>&1
tiny $((limit + 2))
submit study.toml --shards $((limit + 2)) > said || fail "$(cat said)"
contains said "4 of $((limit + 2)) shards"
[ "$(grep -c '^Submitted job array' said)" = 2 ] || fail "expected two arrays: $(cat said)"
equals_local_sweep study.toml results/study.csv

begin "a refused job and a failed task are reported"
write_study study.toml 1
! submit study.toml --shards 2 --partition absent > said 2>&1 || fail "an absent partition was taken"
contains said "Slurm refused"
"$harness" slurm study.toml --shards 2 > /dev/null
sed -i 's/^set -euo pipefail$/&; [ "$SLURM_ARRAY_TASK_ID" = 0 ]/' results/study.csv.slurm/array.sh
! submit study.toml --shards 2 > said 2>&1 || fail "a failed task went unnoticed"
contains said "runs missing"

echo "All Slurm tests passed."
