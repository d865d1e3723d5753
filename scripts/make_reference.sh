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
run stress --jobs 2  # no time is taken from these two
run lift --jobs 2
python -m benchmarks.targets "$work"

for folder in "$work"/*/records "$work"/targets-runs/five20b/records; do
    folder=${folder%/records}
    rm -f "$reference/${folder##*/}.tar.xz" # or the new runs would be added to the old
    densebench runs "$folder" --archive "$reference/${folder##*/}.tar.xz" >/dev/null
done
rm -f "$reference"/*.md "$reference"/*.csv "$reference"/*.tex "$reference"/*.html "$reference"/plots/*
densebench report "$reference/paper.tar.xz" --output "$reference"
densebench inspect Linf_table3 --dense paper --plot "$reference/plots/sparsity.png"
# The report has the figures of these, or one command remakes them from the archives.
cd "$reference"
rm -r setup-* results.* seconds.* plots/*.pdf .densebench-report.json
