#!/usr/bin/env bash
# A search from training to impacts. Usage: run.sh FOLDER. It needs Python with NumPy.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
densfit=${DENSFIT:-densfit}
mkdir -p "${1:?give a folder for the results}"
cd "$1"

cp "$here"/*.toml .
python3 "$here/simulate.py" .
for model in signal background tilt; do
    "$densfit" train "$model.toml" -o "$model.safetensors"
done
# Training judges a model on few events, and can see a bias by chance. Fresh events decide.
"$densfit" validate tilt.safetensors tilt_fresh.csv --save-model validated.safetensors
mv validated.safetensors tilt.safetensors
"$densfit" fit analysis.toml --asimov mu=1
"$densfit" fit analysis.toml --plot fit.png
"$densfit" impacts analysis.toml --poi mu --plot impacts.png
