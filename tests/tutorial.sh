#!/usr/bin/env bash
# Types the commands of docs/tutorial.md into the current folder, a copy of the source, and checks what the page shows.
set -euo pipefail
page=$PWD/docs/tutorial.md
blocks() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$page"; }

output=$(bash -euo pipefail -c "$(blocks sh)")
echo "$output"
diff <(blocks toml) <(grep -v -e '^#' -e '^$' study/configs/threshold.toml)
grep -F -- "$(blocks text | grep .)" <<< "$output"
grep '^round-robin ' <<< "$output"
grep 'time-by-threshold-scale-deep-path.pdf' study/draft.log
test -s study/draft.pdf
