#!/bin/sh
# One shard of a region: region.sh I N. Run again, it resumes from its file.
set -eu
exec "${DENSFIT:-densfit}" neyman model.safetensors observed.csv \
    --over c_x=-1:1:41 --over c_y=-1:1:41 --toys "${TOYS:-10000}" --adaptive \
    --threads "${THREADS:-1}" --shard "$1/$2" --output "shard_$1.toys"
