# conda gives Python; the packages come from the lock, so that every route has the same versions.
# Binder's repo2docker reads the version of Python only if it is one version, and not a range.
name: fuzzyinv
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - --constraint requirements-lock.txt
      - -e .[test]
