"""Files in and out: stop lists, matrices, benchmark formats and exports.

`loading` puts an instance together, and `files` is the one place that touches the disk.
"""
