#!/usr/bin/env bash
# Runs studies on a real Slurm, and compares each merged CSV with that of a local sweep.
# Its `python` must have the package radio-harness.
#   HARNESS=target/debug/harness TURNS=target/debug/examples/turns scripts/with-slurm bash tests/slurm.sh
set -euo pipefail
harness=$(realpath "${HARNESS:?set HARNESS to the binary}")
turns=$(realpath "${TURNS:?set TURNS to the binary of the example turns}")
examples=$(realpath "$(dirname "$0")/../examples")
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

jobs_queued() { squeue --noheader --array | wc -l; }
pause() { scontrol update PartitionName=main State=DOWN; }
resume() { scontrol update PartitionName=main State=UP; }

# Writes bin/sbatch, which runs the commands on standard input with the real one in $sbatch.
wrap_sbatch() {
  mkdir -p bin
  { printf '#!/usr/bin/env bash\nset -o pipefail; sbatch=%q\n' "$(command -v sbatch)"; cat; } > bin/sbatch
  chmod +x bin/sbatch
}
federation() { wrap_sbatch <<< '"$sbatch" "$@" | sed -u "s/^[0-9]*$/&;local/"'; }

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

begin "flags and #SBATCH lines beat the environment, which still gives the defaults"
write_study study.toml 1
pause
SBATCH_ACCOUNT=other SBATCH_PARTITION=absent SBATCH_TIMELIMIT=99 SBATCH_MEM_PER_NODE=77 SBATCH_JOB_NAME=other \
  SBATCH_ARRAY_INX=0-5 SBATCH_WAIT=1 timeout 60 "$harness" slurm study.toml --shards 1 --partition main --account lab \
  --time 7 --mem 500M --submit > said 2>&1 || fail "$(cat said)"
contains said "SBATCH_ACCOUNT=other gives way"
settings() { squeue --noheader --array --sort i --format '%j %P %a %l %m' | tr '\n' ,; }
[ "$(settings)" = "harness main lab 7:00 500M,harness-merge main lab 7:00 500M," ] || fail "$(settings)"
scancel --user "$(id -u)"
"$harness" slurm study.toml --shards 1 > /dev/null
sed -i '2a #SBATCH -t 8 --mem-per-cpu 300' results/study.csv.slurm/array.sh
SBATCH_ACCOUNT=site SBATCH_TIMELIMIT=9 SBATCH_MEM_PER_NODE=77 "$harness" slurm study.toml --shards 1 --submit > said 2>&1
[ "$(settings)" = "harness main site 8:00 300M,harness-merge main site 9:00 77M," ] || fail "$(settings)"
scancel --user "$(id -u)"

begin "a limit on the tasks that run at once holds, as a flag or an edit, and over several arrays"
write_study study.toml 1
"$harness" slurm study.toml --shards 4 > /dev/null
sed -i 's/--array=0-3$/--array=0-2%1/' results/study.csv.slurm/array.sh
"$harness" slurm study.toml --shards 4 --submit > said 2>&1
contains said "only a limit such as %4 counts"
[ "$(squeue --noheader --name harness --format %K)" = "0-3%1" ] || fail "$(squeue)"
scancel --user "$(id -u)"
"$harness" slurm study.toml --shards 4 --max-running 1 --max-array-tasks 2 --submit > said 2>&1
squeue --noheader --name harness --sort i --format '%K %E' > limits
contains limits "0-1%1 (null)"
contains limits "2-3%1 afterany:$(sed -n 's/^Submitted job array //p' said | head -n 1)_*"
resume
await queue_is_empty
equals_local_sweep study.toml results/study.csv

begin "a study that is submitted from inside a job gets its own grant"
write_study study.toml 1
"$harness" slurm study.toml --shards 1 > /dev/null
sed -i '2a #SBATCH --mem-per-cpu=4000' results/study.csv.slurm/array.sh
sbatch --wait --mem 300 --output outer.log --wrap "bash results/study.csv.slurm/submit.sh" > /dev/null
await queue_is_empty
granted=$(grep -o -m 1 '"memory_limit":[0-9]*' results/study.csv.runs.jsonl | cut -d: -f2)
[ $((granted >> 20)) -gt 3000 ] || fail "a run got $((granted >> 20)) MiB of 4000"

begin "odd paths stay text, and sbatch may print id;cluster"
# shellcheck disable=SC2016
odd='it'\''s "a b" $HOME `id` $(id) 50%j * é'
mkdir "$odd"
cp "$harness" "$odd/harness"
write_study "$odd/my study.toml" 1
federation
PATH=$PWD/bin:$PATH harness=$PWD/$odd/harness submit "$odd/my study.toml" --shards 2 --out "$odd/\$out.csv" > said ||
  fail "$(cat said)"
equals_local_sweep "$odd/my study.toml" "$odd/\$out.csv"

begin "a user's own binary runs its adaptive protocol"
printf 'seeds = 2\nprotocol = ["turns", "sparse"]\nfamily = "hardest"\nn = [16, 32]\nm = "4*n"\n' > study.toml
harness=$turns submit study.toml --shards 2 > said || fail "$(cat said)"
contains results/study.csv ",turns,hardest,"
harness=$turns equals_local_sweep study.toml results/study.csv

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

begin "a reader that leaves early loses no job"
write_study study.toml 1
pause
"$harness" slurm study.toml --shards 2 --submit 2>&1 | true
[ "$(jobs_queued)" = 3 ] || fail "expected two tasks and the merge: $(squeue)"
resume
await queue_is_empty
equals_local_sweep study.toml results/study.csv

begin "queued jobs run what was submitted, and are not submitted twice, on a federation too"
write_study study.toml 1
printf '[[series]]\nprotocol = "sparse"\ngraph = "*.txt"\n' >> study.toml
printf '0 1\n1 2\n2 0\n' > ring.txt
"$harness" sweep study.toml --out expected.csv > /dev/null 2>&1
cp "$harness" own-harness
federation
pause
PATH=$PWD/bin:$PATH ./own-harness slurm study.toml --shards 3 --submit > said 2> /dev/null
! grep -F ';' said || fail "the cluster's name was taken for part of an id"
squeue --noheader --array --format '%i %E' > before
contains before "afterany:$(sed -n 's/^Submitted job array //p' said)_*"
./own-harness slurm study.toml --shards 3 --submit > said 2> /dev/null
contains said "queued or running already: 3"
bash results/study.csv.slurm/submit.sh > /dev/null
! "$harness" slurm study.toml --shards 2 --submit > said 2>&1 || fail "other shards were submitted beside the first"
contains said "scancel"
printf '0 1\n1 0\n' | tee ring.txt > pair.txt
! "$harness" slurm study.toml --shards 3 > said 2>&1 || fail "the graphs of queued jobs were replaced"
squeue --noheader --array --format '%i %E' | cmp - before || fail "the queue changed: $(squeue)"
echo "half an edit" | tee study.toml > own-harness
resume
await queue_is_empty
cmp expected.csv results/study.csv || fail "the jobs ran something else"

begin "a cancelled task is submitted again while the others wait, and --wait joins them"
write_study study.toml 1
pause
"$harness" slurm study.toml --shards 3 --submit > said
scancel "$(sed -n 's/^Submitted job array //p' said)_1"
"$harness" slurm study.toml --shards 3 --submit > said
[ "$(jobs_queued)" = 4 ] || fail "expected three tasks and one merge: $(squeue)"
submit study.toml --shards 3 > said &
await grep -q "merge is queued already" said
resume
wait $! || fail "$(cat said)"
contains said "rows in"
equals_local_sweep study.toml results/study.csv

begin "a refusal halfway says what is queued, and the same command goes on"
write_study study.toml 1
# MaxSubmitJobs needs an accounting database, so this stands in for it.
wrap_sbatch <<'SH'
[ "$(squeue --noheader --array | wc -l)" -lt "$ROOM" ] || { echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1; }
exec "$sbatch" "$@"
SH
limited() { ROOM=$1 PATH=$PWD/bin:$PATH "$harness" slurm study.toml --shards 4 --max-array-tasks 2 --submit > said 2>&1; }
pause
! limited 2 || fail "a refused array went unnoticed"
for words in AssocMaxSubmitJobLimit "Queued: 2 of the 4" "scancel $(squeue --noheader --format %F)" "same command"; do
  contains said "$words"
done
! limited 4 || fail "a refused merge went unnoticed"
contains said "refused the merge job"
limited 5 || fail "$(cat said)"
[ "$(jobs_queued)" = 5 ] || fail "expected four tasks and the merge: $(squeue)"
resume
await queue_is_empty
equals_local_sweep study.toml results/study.csv

begin "--mem and --time mean what they do to sbatch"
write_study study.toml 1
for time in 0 90 -1 INFINITE unlimited 1:2 1:2:3 1:2:3:4 1-2 1-2:3 1-2:3:4 1-2:3:4:5 1-2-3 1:2-3 1- - :5 5: 1::2 +5 5m 1.5; do
  sbatch --test-only --time="$time" --wrap true 2> /dev/null && theirs=takes || theirs=refuses
  "$harness" slurm study.toml --shards 1 --time="$time" > /dev/null 2>&1 && ours=takes || ours=refuses
  [ $ours = $theirs ] || fail "sbatch $theirs --time $time"
done
memory_of() { scontrol show job "$(sbatch --parsable --hold "$@")" | grep -o 'MinMemoryNode=[^ ]*'; }
for size in 8000 0 2G 2GB 900m 1T 300000K; do
  "$harness" slurm study.toml --shards 1 --mem $size > /dev/null
  [ "$(memory_of results/study.csv.slurm/merge.sh)" = "$(memory_of --mem $size --wrap true)" ] || fail "--mem $size"
done
scancel --user "$(id -u)"
submit study.toml --shards 1 --mem 0 > said || fail "$(cat said)"

begin "more shards than max_array_tasks"
write_study study.toml 1
cp "$SLURM_CONF" slurm.conf
sed -i 's/^SchedulerParameters=/&max_array_tasks=2,/' "$SLURM_CONF"
scontrol reconfigure
! sbatch --array=0-2 --wrap true 2> /dev/null || fail "Slurm took three tasks"
submit study.toml --shards 3 > said || fail "$(cat said)"
equals_local_sweep study.toml results/study.csv
cp slurm.conf "$SLURM_CONF"
scontrol reconfigure

begin "a refused job and a failed task are reported"
write_study study.toml 1
! submit study.toml --shards 2 --partition absent > said 2>&1 || fail "an absent partition was taken"
contains said "Slurm refused"
"$harness" slurm study.toml --shards 2 > /dev/null
sed -i 's/^set -euo pipefail$/&; [ "$SLURM_ARRAY_TASK_ID" = 0 ]/' results/study.csv.slurm/array.sh
! submit study.toml --shards 2 > said 2>&1 || fail "a failed task went unnoticed"
contains said "runs missing"

begin "a Python script's jobs run its copy, with the modules beside the original"
cp "$examples/layered.py" .
cat > "my study.py" <<PYTHON
import networkx as nx, radio_harness as rh
from layered import Layered
def wheel(n): return nx.wheel_graph(n)
rh.main([Layered()], [wheel])
PYTHON
printf 'protocol = "layered"\nfamily = ["hardest", "wheel"]\nn = [32, 64]\nm = "4*n"\n' > study.toml
pause
python "my study.py" slurm study.toml --shards 2 --submit > said || fail "$(cat said)"
mv "my study.py" moved.py
resume
await queue_is_empty
python moved.py sweep study.toml --out local.csv > /dev/null 2>&1 || fail "the local sweep failed"
cmp local.csv results/study.csv || fail "the merged CSV differs from the local one"
python moved.py sweep study.toml > /dev/null 2> said
contains said "4 runs done, 0 to run"

echo "All Slurm tests passed."
