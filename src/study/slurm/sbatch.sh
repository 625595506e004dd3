# Functions for submit.sh, which see to it that no #SBATCH line is overridden without a word.
# To sbatch, the command line comes first, then SBATCH_* variables, and the script last.

# Prints "NAME VALUE" for each option in the #SBATCH lines of a script, under its long name.
options_of() {
    awk 'BEGIN {
             count = split("A account a array C constraint d dependency e error G gpus J job-name M clusters " \
                           "o output p partition q qos t time", words)
             for (i = 1; i < count; i += 2) long[words[i]] = words[i + 1]
         }
         !/^[ \t]*(#|$)/ { exit }
         /^#SBATCH/ {
             for (i = 2; i <= NF && $i !~ /^#/; i++) {
                 if ($i ~ /^--/) {
                     name = value = substr($i, 3)
                     sub(/=.*/, "", name)
                     value = substr(value, length(name) + 2)
                 } else if ($i ~ /^-/ && substr($i, 2, 1) in long) {
                     name = long[substr($i, 2, 1)]
                     value = substr($i, 3)
                 } else {
                     continue
                 }
                 print name, (value == "" && $(i + 1) !~ /^[-#]/ ? $(i + 1) : value)
             }
         }' "$1"
}

# Prints the value that a script gives to an option.
option_of() { options_of "$1" | awk -v name="$2" '$1 == name { value = $2 } END { print value }'; }

# Prints the variables of this environment that would override a line of a script.
overriding_variables() {
    local name variable variables
    options_of "$1" | while read -r name _; do
        case $name in
            time) variables=SBATCH_TIMELIMIT ;;
            mem | mem-per-cpu | mem-per-gpu) variables="SBATCH_MEM_PER_NODE SBATCH_MEM_PER_CPU SBATCH_MEM_PER_GPU" ;;
            requeue | no-requeue) variables="SBATCH_REQUEUE SBATCH_NO_REQUEUE" ;;
            *) variables=SBATCH_${name//[^a-z]/_} ;;
        esac
        for variable in ${variables^^}; do
            [ -z "${!variable+set}" ] || echo "$variable"
        done
    done
}

# Runs sbatch without those variables. The first argument names the script, and the rest go to sbatch.
sbatch_as_written() (
    # shellcheck disable=SC2046
    unset $(overriding_variables "$1")
    exec sbatch "${@:2}"
)

# These would make an array of the merge, hold up the submission, or take errors out of the logs.
unset_by_submit=(SBATCH_ARRAY_INX SBATCH_WAIT SBATCH_OUTPUT SBATCH_ERROR)

# Says what will have no effect, and keeps the jobs from inheriting the grant of a job that this runs in.
prepare_to_submit() {
    local variable script range
    for variable in $({ overriding_variables array.sh; overriding_variables merge.sh; } | sort -u); do
        say "warning: $variable=${!variable} gives way to the option in the scripts" >&2
    done
    for variable in "${unset_by_submit[@]}"; do
        [ -z "${!variable+set}" ] || say "warning: $variable is ignored, since submit.sh sets that option itself" >&2
    done
    for script in array.sh merge.sh; do
        [ -z "$(option_of $script output)" ] || say "warning: --output in $script is ignored; the logs go to $PWD/logs" >&2
    done
    range=$(option_of array.sh array)
    if [ -f array.sh.orig ] && [ -n "$range" ] && [ "${range%\%*}" != "$(option_of array.sh.orig array | cut -d% -f1)" ]; then
        say "warning: of --array=$range in array.sh only a limit such as %4 counts; all unfinished shards are submitted" >&2
    fi
    unset "${unset_by_submit[@]}" "${!SLURM_MEM_PER_@}" "${!SLURM_CPUS_@}" "${!SLURM_ARRAY_@}" SLURM_TRES_PER_TASK
}

# Prints the --dependency that makes a script wait for some jobs, and for what it asks for itself.
dependency_of() {
    local own jobs
    own=$(option_of "$1" dependency)
    jobs=$(IFS=:; echo "${*:2}")
    # afterany, since afterok would wait for ever if one task failed.
    [ -z "$jobs" ] || echo "--dependency=afterany:$jobs${own:+,$own}"
}
