"""One module for each study with tables and figures of its own, named after the study.

It defines `PROTOCOL`, the paper's full scale for each experiment, and `ITEMS`, which maps names
such as "table_1" to functions from a `Report` to a `Table` or a `Plot`.
"""
