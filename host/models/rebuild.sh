#!/bin/sh
# Trains the bundled models. See README.md beside this file.
set -eu
corpus=${1:?"give the folder that holds digits/train.tsv and an4/train.tsv"}
models=$(dirname "$0")

train() {
  node "$models/../../dist/host/cli/main.js" train "$corpus/digits/train.tsv" "$corpus/an4/train.tsv" --rate 8000 \
    --vocabulary zero,one,two,three,four,five,six,seven,eight,nine \
    --credits "CC BY-SA 4.0. From the Free Spoken Digit Dataset (Zohar Jackson and contributors) and AN4 (Carnegie Mellon University)." \
    "$@"
}

train -o "$models/digits.lifter"
train -o "$models/digits-none.lifter" --method none
