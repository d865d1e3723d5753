#!/bin/sh
# Remake results/reference. The runs go to results/remake, so that an interrupted remake resumes.
# benchmarks/reuse.py says which stored runs are kept.
set -eu
work=results/remake new=results/remake/reference
PATH=.venv/bin:$PATH

run() {
    name=$1
    shift
    densebench run --config "$name" --source rebuilt --results "$work/$name" "$@"
}

stored=results/reference/records
densebench fetch --suite castro --source rebuilt || true # not all of them can be had
for name in paper stress; do
    [ -d "$work/$name" ] || python -m benchmarks.reuse "$stored/$name.tar.xz" "$work/$name"
done
run paper --jobs 1
# The paper's five hours, for the one run that is predicted not to fit in ten minutes.
run paper --problem Linf_five20b --method full --iteration plain --jobs 1 --timeout 18000
run extended --method mod --method product-form --method split --method augmented
run stress --jobs 2 # no time is taken from these runs
python -m benchmarks.experiments "$work" "$stored"
python -m benchmarks.targets "$work"

# The stored results are replaced only once all the new ones are there.
rm -rf "$new" "$work/reports"
mkdir -p "$new/records" "$new/report/plots" "$new/speed" "$new/stress"
for name in paper stress extended five20b peers large applications dense-large ns930473 planning unseen; do
    densebench runs "$work/$name" --archive "$new/records/$name.tar.xz" >/dev/null
done
for name in paper stress extended; do
    densebench report "$new/records/$name.tar.xz" --output "$work/reports/$name"
done
cp "$work"/reports/paper/table[123].* "$new"
cp "$work/reports/paper/report.md" "$new/report"
cp "$work"/reports/paper/plots/*.png "$new/report/plots"
cp "$work/reports/stress/stress.md" "$work/reports/stress/pairs.md" "$new/stress"
cp "$work/reports/extended/seconds.md" "$new/speed/strategies.md"
densebench fetch Linf_table3 --source rebuilt
densebench inspect Linf_table3 --dense paper --plot "$new/report/plots/sparsity.png"
cp "$work/speed.md" "$work/targets.md" "$new/speed"
rm -rf results/reference
mv "$new" results/reference
rm -rf "$work" # or the next remake would resume this one, and keep our old times
