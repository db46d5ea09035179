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
    # The Rust libraries are linked in, so their licences go with the package.
    - cargo vendor --locked --quiet crates
    - find crates -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) | sort | xargs tail -n +1 > THIRDPARTY.txt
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
  source_files:
    - examples/families.nwk
  imports:
    - mulrf_plugin
  commands:
    - mulrf infer examples/families.nwk --preset accurate --root auto -o species.nwk --plot species.png
    - mulrf-astral-pro --help

about:
  license: MIT
  license_family: MIT
  license_file:
    - LICENSE
    - THIRDPARTY.txt
  summary: Species trees from multi-copy gene trees, with support, lengths, ages, hybrids and genome duplications

extra:
  additional-platforms:
    - linux-aarch64
    - osx-arm64
