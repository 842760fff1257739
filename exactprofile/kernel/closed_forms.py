"""The released name of `exactprofile.symbolic.closed_forms`."""

import sys

from exactprofile.symbolic import closed_forms

sys.modules[__name__] = closed_forms
