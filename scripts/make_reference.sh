#!/bin/sh
# Remake results/reference. The runs go to results/remake, so that an interrupted remake resumes.
set -eu
work=results/remake reference=results/reference
PATH=.venv/bin:$PATH

run() {
    name=$1
    shift
    densebench run --config "$name" --results "$work/$name" "$@"
}

run paper --jobs 1
# The paper's five hours, for the one run that is predicted not to fit in ten minutes.
run paper --problem Linf_five20b --method full --iteration plain --jobs 1 --timeout 18000
run applications
run dense-large
run peers
run large
run extended --method mod --method product-form --method split --method augmented
run stress --jobs 2 # no time is taken from these runs
python -m benchmarks.targets "$work"

rm -rf "$reference" "$work/report"
mkdir -p "$reference/records" "$reference/report/plots" "$reference/speed"
for name in paper stress extended five20b peers large applications dense-large ns930473 planning unseen; do
    densebench runs "$work/$name" --archive "$reference/records/$name.tar.xz" >/dev/null
done
densebench report "$reference/records/paper.tar.xz" --output "$work/report"
cp "$work"/report/table[123].* "$reference"
cp "$work/report/report.md" "$reference/report"
cp "$work"/report/plots/*.png "$reference/report/plots"
densebench inspect Linf_table3 --dense paper --plot "$reference/report/plots/sparsity.png"
cp "$work/speed.md" "$work/targets.md" "$reference/speed"
