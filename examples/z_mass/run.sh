#!/usr/bin/env bash
# Trains on simulation.parquet and fits observed.csv. Usage: run.sh INPUTS RESULTS
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
densfit=${DENSFIT:-densfit}
inputs=$(cd "${1:?give the folder with the two inputs}" && pwd)
mkdir -p "${2:?give a folder for the results}"
cd "$2"

cp "$here/training.toml" .
[ "$inputs" -ef . ] || ln -sf "$inputs/simulation.parquet" .
"$densfit" train training.toml -o model.safetensors
"$densfit" fit model.safetensors "$inputs/observed.csv" --plot fit.png
"$densfit" contour model.safetensors "$inputs/observed.csv" --over m_z --over resolution --plot contour.png
