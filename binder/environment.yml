name: bassym
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - mpmath>=1.3
  - networkx>=3.3
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10
  - scipy>=1.17
  - sympy>=1.13
  - tqdm>=4.66
  - xlrd>=2.0.1
