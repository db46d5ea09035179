#!/bin/sh
# From a folder of gene trees to a rooted tree, its tables, a figure and a report.
#
#     pipeline.sh GENE_TREE_FOLDER OUTPUT_FOLDER [OPTIONS SUCH AS --species-field 1-2]
set -eu
genes=$1 out=$2
shift 2

mulrf check "$genes" "$@"
mulrf infer "$genes" "$@" --preset accurate --root auto --out-dir "$out" --plot "$out/species.svg"
