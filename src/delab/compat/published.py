"""`delab.analysis.published`, which is `delab.replication.published`."""

import sys

from delab.replication import published

sys.modules[__name__] = published
