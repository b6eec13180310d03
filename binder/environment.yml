name: bassym
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10
  - scipy>=1.15
  - sympy>=1.13
