# The study's packages, with the bounds of pyproject.toml. In a clone: conda env create -f environment.yml
name: afs
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  # the solver
  - matplotlib-base>=3.10
  - numba>=0.62,<0.69
  - numpy>=2.0
  - pandas>=2.3
  - scipy>=1.15
  - xlsxwriter>=3.2
  # the study
  - filelock>=3.13
  - ipykernel>=6.29
  - ipympl>=0.9.6
  - ipywidgets>=8.1
  - jinja2>=3.1.5
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - markdown-it-py>=3.0
  - mdit-py-plugins>=0.4
  - openpyxl>=3.1.3
  - papermill>=2.6
  - pygments>=2.17
  - pyyaml>=6.0
  - seaborn-base>=0.13.2
  - statsmodels>=0.14.6
  # a cluster
  - cloudpickle>=3.0
  - distributed>=2025.1
  # conda-forge has no moocore, and too old a python-calamine
  - pip
  - pip:
      - moocore>=0.1.9
      - python-calamine>=0.11
      - -e .
