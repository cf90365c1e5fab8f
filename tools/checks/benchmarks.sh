# Every benchmark, in its quick mode
environment "$OLDEST" ".[bench]"

failed=()
for benchmark in benchmarks/*.py; do
    grep -q __main__ "$benchmark" || continue
    echo "== $benchmark"
    "$bin/python" "$benchmark" --quick --plots "$scratch/plots" || failed+=("$benchmark")
done
if ((${#failed[@]})); then
    echo "Failed: ${failed[*]}" >&2
    exit 1
fi
