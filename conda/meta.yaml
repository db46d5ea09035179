{% set name = "mulrf-plugin" %}
{% set version = "0.5.0" %}

package:
  name: {{ name }}
  version: {{ version }}

# To submit this to bioconda, put a release's url and sha256 here, and give the project's home below.
source:
  path: ..

build:
  number: 0
  script:
    - python -m pip install . --no-deps --no-build-isolation --no-cache-dir -vv
  run_exports:
    - {{ pin_subpackage("mulrf-plugin", max_pin="x") }}

requirements:
  build:
    - {{ compiler('c') }}
    - {{ stdlib('c') }}
    - {{ compiler('rust') }}
  host:
    - python
    - pip
    - maturin >=1.9.4,<2
  run:
    - python
    - dendropy >=5.0
    - biopython >=1.85
    - matplotlib-base >=3.8

test:
  imports:
    - mulrf_plugin
  commands:
    - mulrf simulate --n-species 10 --n-trees 40 -o study
    - mulrf infer study/genes.nwk --preset accurate --root auto -o species.nwk --plot species.png
    - mulrf-astral-pro --help

about:
  license: MIT
  license_family: MIT
  license_file:
    - LICENSE
    - THIRD-PARTY.txt
  summary: Species trees from multi-copy gene trees, with support, lengths, ages, hybrids and genome duplications

extra:
  additional-platforms:
    - linux-aarch64
    - osx-arm64
