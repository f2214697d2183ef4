"""The constants that reading a picture needs, as in ``scipy.constants``, which is slow to load.

All are exact in the SI.
"""

import math

zero_Celsius = 273.15
micro = 1e-6
c, h, k = 299_792_458.0, 6.62607015e-34, 1.380649e-23
sigma = 2 * math.pi**5 * k**4 / (15 * h**3 * c**2)
