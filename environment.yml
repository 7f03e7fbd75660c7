# conda env create && conda activate delab && dvc repro
name: delab
channels: [conda-forge]
dependencies:
  - python>=3.11
  - distributed>=2024.8
  - dvc>=3.60
  - filelock>=3.13
  - hypothesis>=6.100
  - ipykernel>=6.29
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - greenlet>=3.0
  - matplotlib>=3.9
  - mypy>=1.11
  - nbconvert>=7.16
  - numba>=0.68
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.0
  - pip>=23.2
  - platformdirs>=4.0
  - polars<2
  - psutil>=5.9
  - pyarrow>=17.0
  - pytest-xdist>=3.6
  - pytest>=8.2
  - ruamel.yaml>=0.18
  - ruff>=0.9
  - scipy>=1.14
  - seaborn>=0.13.2
  - statsmodels>=0.14.4
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - uv>=0.8
  - pip: [iohinspector>=0.0.8, --editable .]
