"""Signal processing: arrays in, arrays out. SciPy is imported on first use, as it takes a second to load."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.floating]
