#!/usr/bin/env bash
# From MadGraph's files to limits on five coefficients. Usage: run.sh INPUTS RESULTS
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
densfit=${DENSFIT:-densfit}
inputs=$(cd "${1:?give the folder with the Les Houches files}" && pwd)
mkdir -p "${2:?give a folder for the results}"
cd "$2"

[ "$here" -ef . ] || cp "$here/training.toml" "$here/analysis.toml" .
[ "$inputs" -ef . ] || ln -sf "$inputs"/smeftsim_VBFH-[1-5].lhe.gz .
"$densfit" train training.toml -o model.safetensors
"$densfit" validate model.safetensors smeftsim_VBFH-5.lhe.gz --report validation.html \
    --at cHbox=0,cHDD=0,cHW=0.2,cHB=0,cHWB=0 --weight cHW_0p2

# The first 1,000 events of a file that training has not seen stand in for observed ones.
"$densfit" extract model.safetensors smeftsim_VBFH-4.lhe.gz -o held_out.csv
head -n 1001 held_out.csv > pseudo_data.csv

"$densfit" intervals analysis.toml --plot summary.png -o summary.csv
"$densfit" directions analysis.toml
"$densfit" neyman analysis.toml --fix cHDD=0,cHB=0,cHWB=0 \
    --over cHW=-0.2:0.22:7 --over cHbox=-0.8:0.8:7 --cl 0.95 --toys 200 --adaptive --plot neyman.png
