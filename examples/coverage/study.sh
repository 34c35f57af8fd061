#!/bin/sh
# The coverage of a model of the toy, on datasets from the exact simulator.
# Usage: study.sh MODEL [FOLDER]. Each point leaves its toys, its result as JSON and its plot there.
set -eu
model=$1
folder=${2:-coverage-study}
densfit=${DENSFIT:-densfit}
events=400
toys=${TOYS:-4000}

mkdir -p "$folder"
for value in 0 0.8; do
    point="c_x=$value,c_y=$value"
    name="$folder/at_$value"
    # Enough for the test and the thresholds to use no event twice. The seed is not the training's.
    "$densfit" toy --at "$point" -n $((2 * toys * events)) --seed 2108 -o "$name.npz" >&2
    rm -f "$name.toys"
    "$densfit" coverage "$model" --at "$point" --events $events --toys "$toys" \
        --simulation "$name.npz" --output "$name.toys" --plot "$name.png"
    "$densfit" merge "$name.toys" --json > "$name.json" 2> /dev/null
    rm "$name.npz"
    echo
done
