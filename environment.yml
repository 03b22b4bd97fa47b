name: fuzzyinv
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - matplotlib-base>=3.10
  - mistune>=3.0
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - pytest>=8
  - pytest-xdist>=3.6
  - scipy>=1.15
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
